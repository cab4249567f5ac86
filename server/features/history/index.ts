export { readLogWithoutErased } from './blanking.ts'
export { Eraser } from './eraser.ts'
export { CHECKPOINT_WEIGHT, PostHistory, showVersion, unlessErased } from './post-history.ts'
export { historyFeature } from './routes.ts'
