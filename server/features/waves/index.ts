export { wavesFeature } from './routes.ts'
export { deleteWave } from './waves.ts'
