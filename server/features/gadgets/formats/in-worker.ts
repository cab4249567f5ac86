import { workerFor } from '../../../base/workers.ts'
import type { FORMAT_JOBS } from './worker-jobs.ts'

export const inWorker = workerFor<typeof FORMAT_JOBS>()
