/** Wave's way of showing a value. It is not JSON: keys are bare, and strings in single quotes, unescaped. */
export function printJson(value: unknown, pretty = false, depth = 0): string {
  if (typeof value === 'string') return `'${value}'`
  if (typeof value === 'function') return '[function]'
  if (typeof value !== 'object' || value === null) return String(value)

  const isList = Array.isArray(value)
  const lineAt = (depth: number): string => (pretty ? `\n${'  '.repeat(depth)}` : '')
  const items = Object.entries(value).map(
    ([key, item]) => lineAt(depth + 1) + (isList ? '' : `${key}: `) + printJson(item, pretty, depth + 1),
  )
  return (
    (isList ? '[' : '{') + items.join(', ') + (items.length > 0 ? lineAt(depth) : '') + (isList ? ']' : '}')
  )
}
