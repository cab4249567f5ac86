export const DECK = ['0', '½', '1', '2', '3', '5', '8', '13', '20', '40', '?', 'coffee'] as const

export type Card = (typeof DECK)[number]

/** A summary of a round's cards. The question mark and the coffee card are not estimates. */
export type EstimateSummary =
  | { kind: 'none' }
  | { kind: 'lone' | 'consensus'; points: number }
  | { kind: 'spread'; median: number; lowest: number; highest: number }

/** The card in a sealed answer, or `undefined` unless the answer is exactly one card from the deck. */
export function cardIn(answer: readonly string[] | undefined): Card | undefined {
  return answer?.length === 1 ? DECK.find((card) => card === answer[0]) : undefined
}

export function summarise(cards: ReadonlyArray<Card | undefined>): EstimateSummary {
  const points = cards
    .map((card) => (card === '½' ? 0.5 : Number(card)))
    .filter(Number.isFinite)
    .sort((a, b) => a - b)
  const lowest = points[0]
  const highest = points.at(-1)
  if (lowest === undefined || highest === undefined) return { kind: 'none' }
  if (lowest === highest) return { kind: points.length > 1 ? 'consensus' : 'lone', points: lowest }
  const middle = (points.length - 1) / 2
  const median = ((points[Math.floor(middle)] as number) + (points[Math.ceil(middle)] as number)) / 2
  return { kind: 'spread', median, lowest, highest }
}

export function describe(summary: EstimateSummary, locale: string): string {
  const show = (points: number): string => (points === 0.5 ? '½' : points.toLocaleString(locale))
  switch (summary.kind) {
    case 'none':
      return 'No estimates'
    case 'lone':
      return `One estimate: ${show(summary.points)}`
    case 'consensus':
      return `Consensus: ${show(summary.points)}`
    case 'spread':
      return `Median ${show(summary.median)}, from ${show(summary.lowest)} to ${show(summary.highest)}`
  }
}
