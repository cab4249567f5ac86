// Bounds what slow senders can hold. Node's own bound is five minutes for a whole request, however well it is going.
import { type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from 'node:http'
import { formatAmount, KiB, MiB } from '../../protocol/limits.ts'

export interface UploadLimits {
  /** Time is counted in checks, so that a pause of the server's own is not held against a sender. */
  checkEveryMs: number
  /** An upload has stalled if `minBytes` have not arrived within this many checks. */
  stallChecks: number
  minBytes: number
  /** For how many checks the rest of a body is read and dropped once its request has been answered. */
  drainChecks: number
  /** How many uploads may be unfinished, and how much of them may be in memory. Newer than one check, none counts. */
  maxUploads: number
  maxBytesInMemory: number
}

export const UPLOAD_LIMITS: UploadLimits = {
  checkEveryMs: 1000,
  stallChecks: 60,
  minBytes: KiB,
  drainChecks: 300,
  maxUploads: 2000,
  maxBytesInMemory: 512 * MiB,
}

const BUSY = 'The server has too many slow uploads under way, and has ended this one. Try again in a moment.'

const inMemory = new WeakSet<IncomingMessage>()

/** Marks a request whose body is gathered in memory, and not streamed to disk. */
export function countAsInMemory(request: IncomingMessage): void {
  inMemory.add(request)
}

/** A request whose body is still arriving. */
class Upload {
  /** In checks. */
  age = 0
  received = 0
  private readonly start: number
  private lastProgress = { age: 0, received: 0 }
  private drained = 0

  constructor(
    readonly request: IncomingMessage,
    private readonly response: ServerResponse,
  ) {
    this.start = request.socket.bytesRead
  }

  get bytesInMemory(): number {
    return inMemory.has(this.request) && !this.response.headersSent ? this.received : 0
  }

  /** Counts one check, and returns whether the upload may go on. */
  check({ minBytes, stallChecks, drainChecks }: UploadLimits): boolean {
    const { request } = this
    this.age++
    this.received = request.socket.bytesRead - this.start
    if (this.response.writableEnded) this.drained++
    const isWaitingForServer = request.readableLength >= request.readableHighWaterMark
    if (isWaitingForServer || this.received - this.lastProgress.received >= minBytes)
      this.lastProgress = { age: this.age, received: this.received }
    return this.age - this.lastProgress.age < stallChecks && this.drained < drainChecks
  }

  /** Answers 408 unless there is an answer already. Whatever is reading the body then finds it cut short. */
  end(detail: string): void {
    const { request, response } = this
    if (!response.headersSent) {
      const problem = JSON.stringify({ type: 'about:blank', title: STATUS_CODES[408], status: 408, detail })
      response.statusCode = 408
      response.setHeader('Content-Type', 'application/problem+json; charset=utf-8')
      response.setHeader('Content-Length', Buffer.byteLength(problem))
      response.setHeader('Cache-Control', 'no-store')
      response.setHeader('Connection', 'close')
      response.end(problem)
    }
    // The answer is with the OS by now, unless the sender has stopped reading too.
    request.destroy()
  }
}

/** Those to end so that the rest are within the limits. The slowest go first, so they cannot keep others out. */
function surplusOf(uploads: Upload[], { maxUploads, maxBytesInMemory }: UploadLimits): Upload[] {
  const rest = [...uploads].sort((a, b) => b.received / b.age - a.received / a.age)
  const surplus = rest.splice(maxUploads)

  const cost = ({ bytesInMemory, age }: Upload): number => bytesInMemory * age
  let held = 0
  for (const upload of rest.sort((a, b) => cost(a) - cost(b))) {
    // One upload may be larger than the limit, if its route allows that.
    const bytes = Math.min(upload.bytesInMemory, maxBytesInMemory / 2)
    if (held + bytes > maxBytesInMemory) surplus.push(upload)
    else held += bytes
  }
  return surplus
}

/** Lets an upload take as long as it keeps moving. It watches the socket, so it covers bodies that no route reads. */
export function limitSlowUploads(http: Server, limits = UPLOAD_LIMITS): void {
  const seconds = (limits.stallChecks * limits.checkEveryMs) / 1000
  const stalled = `The upload stalled: less than ${formatAmount(limits.minBytes)} of it arrived in ${seconds} s. Check your connection and try again.`
  const uploads = new Set<Upload>()

  function end(upload: Upload, detail: string): void {
    uploads.delete(upload)
    upload.end(detail)
  }

  function checkAll(): void {
    for (const upload of uploads) {
      if (upload.request.complete || upload.request.socket.destroyed) uploads.delete(upload)
      else if (!upload.check(limits)) end(upload, stalled)
    }
    const slow = [...uploads].filter(({ age }) => age > 1)
    for (const upload of surplusOf(slow, limits)) end(upload, BUSY)
  }

  // Node's limit on the time for a request's headers stays.
  http.requestTimeout = 0
  http.prependListener('request', (request, response) => {
    const { 'content-length': length, 'transfer-encoding': chunked } = request.headers
    if (!chunked && !Number(length)) return
    const upload = new Upload(request, response)
    uploads.add(upload)
    request.once('close', () => uploads.delete(upload))
  })
  http.once('listening', () => {
    const timer = setInterval(checkAll, limits.checkEveryMs).unref()
    http.once('close', () => clearInterval(timer))
  })
}
