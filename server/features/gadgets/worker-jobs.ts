export { FORMAT_JOBS as GADGET_JOBS } from './formats/worker-jobs.ts'
