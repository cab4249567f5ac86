export { Administration } from './administration.ts'
export { AdminJobRunner } from './job-runner.ts'
export { adminFeature } from './routes.ts'
