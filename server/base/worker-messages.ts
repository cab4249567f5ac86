// What the server and a worker send each other, and the worker's end of that.
import { serialize } from 'node:v8'
import { Refusal, type RefusalKind } from '../../protocol/refusal.ts'

const ITEMS_PER_PAGE = 2000

/** Functions by name. Their arguments and results must survive structured cloning. */
export type Jobs = Record<string, (...input: never[]) => unknown>

export interface JobRequest {
  name: string
  input: unknown[]
}

export type JobReply =
  | { type: 'value'; value: unknown }
  /** A long array, in serialised pages, which the server reads in time slices. */
  | { type: 'list'; pages: Uint8Array[] }
  | { type: 'refusal'; kind: RefusalKind; message: string; details?: object }
  | { type: 'error'; error: unknown }

async function replyTo(jobs: Jobs, { name, input }: JobRequest): Promise<JobReply> {
  try {
    const job = jobs[name]
    if (!job) throw new Error(`The worker has no job "${name}".`)
    const value = await job(...(input as never[]))
    if (!Array.isArray(value) || value.length <= ITEMS_PER_PAGE) return { type: 'value', value }
    const pages = Array.from({ length: Math.ceil(value.length / ITEMS_PER_PAGE) }, (_, page) =>
      serialize(value.slice(page * ITEMS_PER_PAGE, (page + 1) * ITEMS_PER_PAGE)),
    )
    return { type: 'list', pages }
  } catch (error) {
    if (error instanceof Refusal)
      return { type: 'refusal', kind: error.kind, message: error.message, details: error.details }
    if (error instanceof RangeError && error.message.includes('call stack'))
      return {
        type: 'refusal',
        kind: 'tooLarge',
        message: 'That is over the limit of how deeply things may nest.',
      }
    return { type: 'error', error }
  }
}

/** Makes this process a worker. It exits when the server does. */
export function serveJobs(jobs: Jobs): void {
  // A terminal and systemd signal the server's children too, while its last requests may still need them.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {})
  process.on('message', async (request: JobRequest) => process.send?.(await replyTo(jobs, request)))
  process.send?.('ready')
}
