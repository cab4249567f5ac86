// Strangers' documents are parsed in workers, where a deadline and a memory cap can end the work. Workers are child
// processes, because a thread shares the server's --max-old-space-size, and can abort the process when it runs out.
import { type ChildProcess, fork } from 'node:child_process'
import { createRequire } from 'node:module'
import { deserialize } from 'node:v8'
import { KiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { inSlices, type Work } from './slices.ts'
import type { JobReply, JobRequest, Jobs } from './worker-messages.ts'

export interface WorkerOptions {
  /** The path of a module that calls `serveJobs`. */
  script: string
  count: number
  deadlineMs: number
  heapMiB: number
  /** How many jobs of one name may wait. A job counts once more for each 64 KiB of its input. */
  maxWaiting: number
  /** A worker that has had no job for this long exits, and gives its memory back. */
  idleMs: number
}

interface Job extends JobRequest {
  /** Names the input at the start of a sentence. */
  subject: string
  weight: number
  resolve(reply: JobReply): void
  reject(error: unknown): void
}

/** One child process, which runs one job at a time. */
class Worker {
  private readonly child: ChildProcess
  private isReady = false
  private timer: NodeJS.Timeout | undefined
  job: Job | undefined

  constructor(
    private readonly options: WorkerOptions,
    private readonly onFree: (isAlive: boolean) => void,
  ) {
    this.child = fork(options.script, {
      execArgv: [`--max-old-space-size=${options.heapMiB}`],
      env: { ...process.env, NODE_OPTIONS: '' },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    })
    this.child.on('message', (message: JobReply | 'ready') => {
      if (message !== 'ready') return this.finish(message)
      this.isReady = true
      this.send()
    })
    this.child.on('error', (error) => this.end(error))
    this.child.on('exit', (code, signal) => {
      // V8 aborts when its heap is full. On Windows that shows as an exit code.
      const isOutOfMemory = signal === 'SIGABRT' || signal === 'SIGTRAP' || code === 134
      this.end(
        this.isReady && isOutOfMemory
          ? this.overLimit(`${options.heapMiB} MiB of memory`)
          : new Error(`The worker ${options.script} ended with ${signal ?? `code ${code}`}.`),
      )
    })
  }

  run(job: Job): void {
    this.job = job
    clearTimeout(this.timer)
    this.child.channel?.ref()
    if (this.isReady) this.send()
  }

  private send(): void {
    const { name, input } = this.job as Job
    const { deadlineMs } = this.options
    this.child.send({ name, input } satisfies JobRequest)
    this.timer = setTimeout(() => this.end(this.overLimit(`${deadlineMs / 1000} s`)), deadlineMs)
  }

  private finish(reply: JobReply): void {
    this.job?.resolve(reply)
    this.job = undefined
    clearTimeout(this.timer)
    this.timer = setTimeout(() => this.end(), this.options.idleMs).unref()
    this.child.unref()
    this.child.channel?.unref()
    this.onFree(true)
  }

  private end(cause?: Error): void {
    clearTimeout(this.timer)
    this.child.removeAllListeners().on('error', () => {})
    this.child.kill('SIGKILL')
    this.job?.reject(cause)
    this.onFree(false)
  }

  private overLimit(limit: string): Refusal {
    return new Refusal('tooLarge', `${this.job?.subject} takes more than the limit of ${limit} to read.`)
  }
}

/** Starts workers as they are needed. Each name of job has a queue, and the queues take turns, so none starves another. */
export class WorkerPool {
  private readonly workers = new Set<Worker>()
  private readonly queues = new Map<string, Job[]>()

  constructor(private readonly options: WorkerOptions) {}

  async run(subject: string, name: string, input: unknown[]): Promise<unknown> {
    const queue = this.queues.get(name) ?? []
    if (queue.reduce((sum, { weight }) => sum + weight, 0) >= this.options.maxWaiting)
      throw new Refusal('tooFast', 'The server has too many documents to read. Try again in a moment.')
    const reply = await new Promise<JobReply>((resolve, reject) => {
      const weight = 1 + Math.floor(lengthOf(input) / (64 * KiB))
      queue.push({ subject, name, input, weight, resolve, reject })
      this.queues.set(name, queue)
      this.startWaiting()
    })
    if (reply.type === 'refusal') throw new Refusal(reply.kind, reply.message, reply.details)
    if (reply.type === 'error') throw reply.error
    return reply.type === 'list' ? inSlices(joined(reply.pages)) : reply.value
  }

  private startWaiting(): void {
    for (const [name, queue] of this.queues) {
      const worker = [...this.workers].find(({ job }) => !job) ?? this.addWorker()
      if (!worker) return
      worker.run(queue.shift() as Job)
      this.queues.delete(name)
      if (queue.length > 0) this.queues.set(name, queue)
    }
  }

  private addWorker(): Worker | undefined {
    if (this.workers.size >= this.options.count) return undefined
    const worker: Worker = new Worker(this.options, (isAlive) => {
      if (!isAlive) this.workers.delete(worker)
      this.startWaiting()
    })
    this.workers.add(worker)
    return worker
  }
}

/** The length of all the text and bytes in a job's input. */
function lengthOf(input: unknown): number {
  if (typeof input === 'string' || input instanceof Uint8Array) return input.length
  if (typeof input !== 'object' || input === null) return 0
  const parts: unknown[] = input instanceof Map ? [...input.values()] : Object.values(input)
  return parts.reduce<number>((sum, part) => sum + lengthOf(part), 0)
}

function* joined(pages: Uint8Array[]): Work<unknown[]> {
  const list: unknown[] = []
  for (const page of pages) {
    list.push(...(deserialize(page) as unknown[]))
    yield
  }
  return list
}

/** All that runs in this process shares it. */
let pool: WorkerPool | undefined

/**
 * Gives a typed way to run jobs that `server/worker.ts` lists. `subject` begins the sentence of a refusal, as in "That
 * page takes more than…". A job must bound its own result, which the main thread has to read in one piece unless it is
 * an array.
 */
export function workerFor<Some extends Jobs>(): <Name extends keyof Some & string>(
  subject: string,
  name: Name,
  ...input: Parameters<Some[Name]>
) => Promise<Awaited<ReturnType<Some[Name]>>> {
  return (subject, name, ...input) => {
    pool ??= new WorkerPool({
      script: createRequire(import.meta.url).resolve('#worker'),
      count: 2,
      deadlineMs: 5000,
      heapMiB: 256,
      maxWaiting: 2000,
      idleMs: 30_000,
    })
    return pool.run(subject, name, input) as Promise<never>
  }
}
