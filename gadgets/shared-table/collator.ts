const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i
const MAX_NUMBER_LENGTH = 40

/** Parses numbers and sorts cells by the viewer's locale. */
export class CellCollator {
  private readonly collator: Intl.Collator
  private readonly localNumber: RegExp

  constructor(locale: string) {
    this.collator = new Intl.Collator(locale, { numeric: true })
    const hasDecimalComma = (1.5).toLocaleString(locale).includes(',')
    const group = hasDecimalComma ? '.' : ','
    const point = hasDecimalComma ? ',' : '.'
    this.localNumber = new RegExp(
      `^([+-]?(?:\\d{1,3}(?:[${group}'’\\s]\\d{2,3})*[${group}'’\\s]\\d{3}|\\d+))(?:[${point}](\\d+))?$`,
    )
  }

  /** Parses a number in the locale's format or in JavaScript's, ignoring a currency or percent sign. */
  numberIn(cell: string): number | undefined {
    if (cell.length > MAX_NUMBER_LENGTH) return undefined
    const text = cell
      .replace(/\p{Sc}|%\s*$/u, '')
      .replace('−', '-')
      .trim()
    const [, whole, fraction = '0'] = this.localNumber.exec(text) ?? []
    if (whole) return Number(`${whole.replace(/[^\d-]/g, '')}.${fraction}`)
    return PLAIN_NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined
  }

  /** Numbers come before text. Blanks are last in both directions, and equal rows keep their order. */
  sorted(rows: string[], textOf: (row: string) => string, isDescending: boolean): string[] {
    const sign = isDescending ? -1 : 1
    return rows
      .map((row) => ({ row, text: textOf(row).trim(), number: this.numberIn(textOf(row)) }))
      .sort((a, b) => {
        if (!a.text || !b.text) return Number(!a.text) - Number(!b.text)
        if (a.number !== undefined && b.number !== undefined) return sign * (a.number - b.number)
        const byKind = Number(a.number === undefined) - Number(b.number === undefined)
        return sign * (byKind || this.collator.compare(a.text, b.text))
      })
      .map(({ row }) => row)
  }
}
