export { Eraser } from './eraser.ts'
export { attachmentsNamedIn } from './named-attachments.ts'
export { CHECKPOINT_WEIGHT, PostHistory, showVersion } from './post-history.ts'
export { historyFeature } from './routes.ts'
