const FINAL_BINARY_FRAME = 0x82
const LENGTH_IN = { twoBytes: 126, eightBytes: 127 }

const cache = new WeakMap<Uint8Array, Buffer>()

/**
 * Wraps a payload in a server-to-client WebSocket frame (RFC 6455, 5.2), and caches the result. ws would encode it
 * again for each socket and write it in two parts, which in a large room is much of the cost of a tick.
 */
export function toWebSocketFrame(frame: Uint8Array): Buffer {
  let encoded = cache.get(frame)
  if (encoded) return encoded
  const { length } = frame
  const start = length < LENGTH_IN.twoBytes ? 2 : length < 2 ** 16 ? 4 : 10
  encoded = Buffer.allocUnsafe(start + length)
  encoded[0] = FINAL_BINARY_FRAME
  encoded[1] = start === 2 ? length : start === 4 ? LENGTH_IN.twoBytes : LENGTH_IN.eightBytes
  if (start === 4) encoded.writeUInt16BE(length, 2)
  if (start === 10) encoded.writeBigUInt64BE(BigInt(length), 2)
  encoded.set(frame, start)
  cache.set(frame, encoded)
  return encoded
}
