// Wave gadgets store numbers, booleans and objects, and expect to get the same types back. State holds only strings, so
// any other value is stored as JSON after a prefix. A string is stored as it is, unless it starts with the prefix.

const JSON_PREFIX = '\u0000json:'

// Captured now, since old gadgets replace the global JSON with their own.
const { parse, stringify } = JSON

/** Libraries of the period gave arrays and dates a `toJSON` that returns JSON, which would be encoded twice. */
export function toJson(value: unknown): string | undefined {
  return stringify(value, function (this: Record<string, unknown>, key, converted: unknown) {
    const original = this[key]
    if (original instanceof Date) return Number.isNaN(original.getTime()) ? null : original.toISOString()
    return Array.isArray(original) ? original : converted
  })
}

/** Returns `null` to delete the key, and `undefined` for a value that JSON cannot hold, which is skipped. */
export function encodeValue(value: unknown): string | null | undefined {
  if (typeof value === 'string' && !value.startsWith(JSON_PREFIX)) return value
  const json = toJson(value)
  if (json === undefined) return undefined
  if (json === 'null') return null
  // A Date serialises to a JSON string, and is stored as a plain string.
  return typeof value !== 'string' && json.startsWith('"') ? encodeValue(parse(json)) : JSON_PREFIX + json
}

export function decodeValue(text: string | null): unknown {
  if (!text?.startsWith(JSON_PREFIX)) return text
  try {
    return parse(text.slice(JSON_PREFIX.length))
  } catch {
    // Anyone may have written this key, with any client.
    return text
  }
}
