export { resolveIdCollisions } from './id-collisions.ts'
export { transferFeature } from './routes.ts'
