const BYTES_PER_VALUE = 8

/** Estimates the stored size of a structured-cloned value in bytes. The value may be deeply nested or circular. */
export function storedSizeOf(value: unknown): number {
  const parts = [value]
  const seen = new Set<object>()
  let size = 0
  while (parts.length > 0) {
    const part = parts.pop()
    size += BYTES_PER_VALUE + (typeof part === 'string' ? part.length : 0)
    if (typeof part !== 'object' || part === null || seen.has(part)) continue
    seen.add(part)
    if (part instanceof Blob) size += part.size
    else if (part instanceof ArrayBuffer) size += part.byteLength
    else if (part instanceof ImageData) parts.push(part.data)
    else if (ArrayBuffer.isView(part)) parts.push(part.buffer)
    else if (part instanceof Map || part instanceof Set) parts.push([...part])
    else if (Array.isArray(part)) for (const item of Object.values(part)) parts.push(item)
    else for (const [name, item] of Object.entries(part)) parts.push(name, item)
  }
  return size
}
