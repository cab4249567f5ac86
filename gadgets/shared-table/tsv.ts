// The text that spreadsheets put on the clipboard, and take from it.

const QUOTED = /"([^"]*(?:""[^"]*)*)"(?=[\t\n]|$)/y
const PLAIN = /[^\t\n]*/y
const NEEDS_QUOTES = /[\t\r\n"]/
/** Text that a spreadsheet would run as a formula, with any leading apostrophes that already escape it. */
const FORMULA = /^'*\s*[=+\-@]/
const NUMBER = /^[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?%?$/i

/** Spreadsheets quote only the cells that need it, so any other quotation mark is part of the text. */
function cellAt(text: string, start: number): [cell: string, end: number] {
  QUOTED.lastIndex = start
  const inside = QUOTED.exec(text)?.[1]
  if (inside && NEEDS_QUOTES.test(inside)) return [inside.replaceAll('""', '"'), QUOTED.lastIndex]
  PLAIN.lastIndex = start
  return [PLAIN.exec(text)?.[0] ?? '', PLAIN.lastIndex]
}

/** There is always a row with a cell. Rows may differ in length. */
export function fromTsv(pasted: string): string[][] {
  const text = pasted
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/\n$/, '')
  const rows: string[][] = [[]]
  for (let start = 0; start <= text.length; ) {
    const [cell, end] = cellAt(text, start)
    rows.at(-1)?.push(cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell)
    if (text[end] === '\n') rows.push([])
    start = end + 1
  }
  return rows
}

/** What would be taken for a formula gets an apostrophe in front, which `fromTsv` takes off again. */
export function toTsv(rows: string[][]): string {
  function written(cell: string): string {
    const text = FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell
    return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text
  }
  return rows.map((row) => row.map(written).join('\t')).join('\n')
}
