export { stateFeature } from './routes.ts'
