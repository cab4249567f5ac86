export { publishingFeature } from './routes.ts'
