// The program that a worker runs. See `base/workers.ts`.
import { serveJobs } from './base/worker-messages.ts'
import { GADGET_JOBS } from './features/gadgets/worker-jobs.ts'
import { MESSAGE_JOBS } from './features/messages/worker-jobs.ts'
import { HTTP_JOBS } from './http/worker-jobs.ts'

serveJobs({ ...HTTP_JOBS, ...MESSAGE_JOBS, ...GADGET_JOBS })
