import * as encoding from 'lib0/encoding'
import { encodeFrame } from '../../../protocol/wire.ts'

/** The part of a socket that presence needs. */
export interface PresenceSocket {
  readonly participantId: string
  /** The one client id that it announces presence for. It is unset until its first announcement. */
  readonly clientId: number | undefined
  /** Whether this is a placeholder for a socket on another node. */
  readonly isRemote?: boolean
  send(frame: Uint8Array): void
}

export interface PresenceEntry {
  client: number
  source: PresenceSocket
  json: string
}

function frameOf(count: number, parts: Uint8Array[]): Uint8Array {
  const encoder = encoding.createEncoder()
  encoding.writeVarUint(encoder, count)
  for (const part of parts) encoding.writeUint8Array(encoder, part)
  return encodeFrame({ type: 'presence', payload: encoding.toUint8Array(encoder) })
}

/** An empty awareness update, which keeps a stock client from timing out. */
export const HEARTBEAT = frameOf(0, [])

/** A batch of presence states, encoded once for all recipients. */
export class PresenceBatch {
  private readonly bytes: Uint8Array
  /** Where each state begins, and where the last ends. */
  private readonly offsets = [0]
  private whole: Uint8Array | undefined

  constructor(
    private readonly entries: PresenceEntry[],
    clock: number,
  ) {
    this.bytes = encoding.encode((encoder) => {
      for (const { client, json } of entries) {
        encoding.writeVarUint(encoder, client)
        encoding.writeVarUint(encoder, clock)
        encoding.writeVarString(encoder, json)
        this.offsets.push(encoding.length(encoder))
      }
    })
  }

  /**
   * Leaves out the recipient's own state. It carries the server's higher clock, and would override the client's next
   * changes.
   */
  sendTo(listener: PresenceSocket): void {
    const { bytes, offsets, entries } = this
    const parts: Uint8Array[] = []
    let start = 0
    entries.forEach((entry, index) => {
      if (!mayBeOwn(entry, listener)) return
      parts.push(bytes.subarray(start, offsets[index]))
      start = offsets[index + 1] as number
    })
    if (parts.length === entries.length) return
    if (parts.length > 0)
      return void listener.send(frameOf(entries.length - parts.length, [...parts, bytes.subarray(start)]))
    this.whole ??= frameOf(entries.length, [bytes])
    listener.send(this.whole)
  }
}

function mayBeOwn({ client, source }: PresenceEntry, { clientId, participantId }: PresenceSocket): boolean {
  return clientId === undefined ? source.participantId === participantId : client === clientId
}
