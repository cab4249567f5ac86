/**
 * Reads a body of at most `maxBytes`. One that announces a greater length is refused unread. Pieces are copied into one
 * buffer as they arrive, since joining many megabytes at the end would block the event loop.
 */
export async function readLimited(
  body: AsyncIterable<Uint8Array>,
  announced: number,
  maxBytes: number,
  tooLarge: Error,
): Promise<Buffer> {
  if (announced > maxBytes) throw tooLarge
  // The OS commits this memory lazily.
  const whole = Buffer.allocUnsafe(announced >= 0 ? announced : maxBytes)
  let size = 0
  for await (const piece of body) {
    if (size + piece.length > whole.length) throw tooLarge
    whole.set(piece, size)
    size += piece.length
  }
  return whole.subarray(0, size)
}
