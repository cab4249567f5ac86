export { publishingFeature } from './routes.ts'
export { viewOfWave } from './wave-view.ts'
