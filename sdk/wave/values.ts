// Wave gadgets store numbers, booleans and objects, and count on getting them back. The wave's map holds
// strings, so any other value is kept as JSON behind a mark. A string is kept as it is, unless it
// happens to begin with the mark.

const JSON_PREFIX = '\u0000json:'

// Old gadgets replace JSON with their own.
const { parse, stringify } = JSON

/** Libraries of the period gave arrays and dates a `toJSON` that returns JSON, which would be encoded twice. */
export function toJson(value: unknown): string | undefined {
  return stringify(value, function (this: Record<string, unknown>, key, converted: unknown) {
    const original = this[key]
    if (original instanceof Date) return Number.isNaN(original.getTime()) ? null : original.toISOString()
    return Array.isArray(original) ? original : converted
  })
}

/** `null` deletes the key, and `undefined` means that the value is passed over. */
export function encodeValue(value: unknown): string | null | undefined {
  if (typeof value === 'string' && !value.startsWith(JSON_PREFIX)) return value
  const json = toJson(value)
  if (json === undefined) return undefined
  if (json === 'null') return null
  // A Date turns into a string on the way.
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
