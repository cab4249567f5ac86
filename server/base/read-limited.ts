/**
 * Collects a body of at most `maxBytes` bytes. One that announces its length is refused before it is read,
 * or copied into place as it comes, since joining many megabytes at the end would hold up every wave.
 */
export async function readLimited(
  body: AsyncIterable<Uint8Array>,
  announced: number,
  maxBytes: number,
  tooLarge: Error,
): Promise<Buffer> {
  if (announced > maxBytes) throw tooLarge
  // The system lends these pages only as they are written to.
  const whole = Buffer.allocUnsafe(announced >= 0 ? announced : maxBytes)
  let size = 0
  for await (const piece of body) {
    if (size + piece.length > whole.length) throw tooLarge
    whole.set(piece, size)
    size += piece.length
  }
  return whole.subarray(0, size)
}
