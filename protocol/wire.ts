import * as decoding from 'lib0/decoding'
import * as encoding from 'lib0/encoding'
import type { Notice } from './outline.ts'
import { Refusal } from './refusal.ts'

/** The type tag that starts a frame. Tags up to 3 are y-websocket's; ours are sent only to clients that opt in. */
export const FRAME = {
  sync: 0,
  presence: 1,
  presenceQuery: 3,
  receipt: 100,
  notice: 101,
  broadcast: 102,
} as const

const SYNC_STEPS = ['step1', 'step2', 'update'] as const

/** The close code for "this could not be saved, connect again and resend". */
export const TRY_AGAIN_LATER = 1013

/** The frames that a client may send. The server sends the same kinds, and notices. */
export type Frame =
  | { type: (typeof SYNC_STEPS)[number] | 'presence'; payload: Uint8Array }
  | { type: 'presenceQuery' }
  /** Text in UTF-8 for the others who have an instance open. They get it in a notice. */
  | { type: 'broadcast'; instanceId: string; payload: Uint8Array }
  /** The server echoes a receipt once all that came before it on the socket is on disk. */
  | { type: 'receipt'; ticket: number }

export function encodeFrame(frame: Frame | { type: 'notice'; notice: Notice }): Uint8Array<ArrayBuffer> {
  const encoder = encoding.createEncoder()
  if (frame.type === 'step1' || frame.type === 'step2' || frame.type === 'update') {
    encoding.writeVarUint(encoder, FRAME.sync)
    encoding.writeVarUint(encoder, SYNC_STEPS.indexOf(frame.type))
  } else {
    encoding.writeVarUint(encoder, FRAME[frame.type])
  }
  if ('instanceId' in frame) encoding.writeVarString(encoder, frame.instanceId)
  if ('payload' in frame) encoding.writeVarUint8Array(encoder, frame.payload)
  if ('ticket' in frame) encoding.writeVarUint(encoder, frame.ticket)
  if ('notice' in frame) encoding.writeVarString(encoder, JSON.stringify(frame.notice))
  return encoding.toUint8Array(encoder)
}

export function decodeFrame(bytes: Uint8Array): Frame {
  return decodeOrRefuse('frame', bytes, (decoder) => {
    const type = readNumber(decoder)
    if (type === FRAME.presence) return { type: 'presence', payload: readBytes(decoder) }
    if (type === FRAME.presenceQuery) return { type: 'presenceQuery' }
    if (type === FRAME.receipt) return { type: 'receipt', ticket: readNumber(decoder) }
    if (type === FRAME.broadcast)
      return {
        type: 'broadcast',
        instanceId: new TextDecoder().decode(readBytes(decoder)),
        payload: readBytes(decoder),
      }
    const step = type === FRAME.sync ? SYNC_STEPS[readNumber(decoder)] : undefined
    if (!step) throw new Refusal('malformed', 'The frame is of an unknown type.')
    return { type: step, payload: readBytes(decoder) }
  })
}

/** Runs a decoder over untrusted bytes, and turns any exception into a `Refusal`. */
export function decodeOrRefuse<T>(
  what: string,
  bytes: Uint8Array,
  read: (decoder: decoding.Decoder) => T,
): T {
  try {
    return read(decoding.createDecoder(bytes))
  } catch (error) {
    throw asMalformed(what, error)
  }
}

export function asMalformed(what: string, error: unknown): Refusal {
  return error instanceof Refusal ? error : new Refusal('malformed', `The ${what} is damaged.`)
}

/** Rejects an overlong varint, which lib0's own reader would return as an inexact number or NaN. */
export function readNumber(decoder: decoding.Decoder): number {
  const number = decoding.readVarUint(decoder)
  if (!Number.isSafeInteger(number)) throw new RangeError('The number is too large.')
  return number
}

/** Checks the length against the frame, whose bytes may be a view into a buffer that other sockets share. */
export function readBytes(decoder: decoding.Decoder): Uint8Array {
  const length = readNumber(decoder)
  if (length > decoder.arr.length - decoder.pos) throw new RangeError('The data is cut short.')
  return decoding.readUint8Array(decoder, length)
}
