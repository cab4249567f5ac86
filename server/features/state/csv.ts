/** What a spreadsheet would run as a formula, even behind spaces or in full-width signs. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/

/** A number that a spreadsheet shows as it is written. */
const PLAIN_NUMBER = /^(?=.{1,11}$)(0|[1-9]\d*)(\.\d*[1-9])?$/

/**
 * What a spreadsheet would reformat: leading zeros, long numbers, exponents, dates, times, percentages and booleans.
 */
const RESPELT = /^\s*(?:[\d.,(][\d\s.,:/%()eE+-]*|(?:true|false)\s*)$/i

function cellOf(text: string): string {
  const isAtRisk =
    FORMULA.test(text) || text.startsWith("'") || (RESPELT.test(text) && !PLAIN_NUMBER.test(text))
  return `"${(isAtRisk ? `'${text}` : text).replaceAll('"', '""')}"`
}

/**
 * RFC 4180, with a byte order mark for Excel. A cell that a spreadsheet would run or reformat gets a leading
 * apostrophe.
 */
export function* csvLines(headings: readonly string[], rows: Iterable<readonly string[]>): Generator<string> {
  const lineOf = (row: readonly string[]): string => `${row.map(cellOf).join(',')}\r\n`
  yield `\ufeff${lineOf(headings)}`
  for (const row of rows) yield lineOf(row)
}
