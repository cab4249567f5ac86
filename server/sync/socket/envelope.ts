const FINAL_BINARY_FRAME = 0x82
const LENGTH_IN = { twoBytes: 126, eightBytes: 127 }

const envelopes = new WeakMap<Uint8Array, Buffer>()

/**
 * A frame as a WebSocket carries it from server to client (RFC 6455, 5.2). ws would work that out again for each socket
 * and write it in two parts, which for a crowd is much of the cost of a tick.
 */
export function inEnvelope(frame: Uint8Array): Buffer {
  let envelope = envelopes.get(frame)
  if (envelope) return envelope
  const { length } = frame
  const start = length < LENGTH_IN.twoBytes ? 2 : length < 2 ** 16 ? 4 : 10
  envelope = Buffer.allocUnsafe(start + length)
  envelope[0] = FINAL_BINARY_FRAME
  envelope[1] = start === 2 ? length : start === 4 ? LENGTH_IN.twoBytes : LENGTH_IN.eightBytes
  if (start === 4) envelope.writeUInt16BE(length, 2)
  if (start === 10) envelope.writeBigUInt64BE(BigInt(length), 2)
  envelope.set(frame, start)
  envelopes.set(frame, envelope)
  return envelope
}
