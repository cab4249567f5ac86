import { writeFileSync } from 'node:fs'

const [WIDTH, LABELS, LONGEST_BAR, ROW] = [720, 170, 470, 28]

/** Draws panels of bars, each panel to its own scale. A whisker spans the runs, and the first bar is ours. */
export function saveChart(file, heading, panels) {
  const parts = [`<text x="16" y="28" font-size="16" font-weight="600">${heading}</text>`]
  let top = 32
  for (const { title, bars } of panels) {
    top += ROW
    parts.push(`<text x="16" y="${top}" font-weight="600">${title}</text>`)
    const most = Math.max(...bars.map(({ high }) => high))
    const x = (figure) => Math.round(LABELS + (LONGEST_BAR * figure) / most)
    for (const [index, { name, median, low, high }] of bars.entries()) {
      top += ROW
      parts.push(
        `<text x="${LABELS - 10}" y="${top}" text-anchor="end">${name}</text>`,
        `<path d="M${LABELS} ${top - 5}H${x(median)}" stroke="${index === 0 ? '#2f6fde' : '#b4bcc8'}" stroke-width="18"/>`,
        `<path d="M${x(low)} ${top - 9}v8m0-4H${x(high)}m0-4v8" stroke="#1c2330" fill="none"/>`,
        `<text x="${x(high) + 8}" y="${top}">${Math.round(median).toLocaleString('en')}</text>`,
      )
    }
    top += 12
  }
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${top + 8}" font-family="system-ui, sans-serif" font-size="13" fill="#1c2330">`,
    `<title>${heading}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    '</svg>',
  ]
  writeFileSync(file, `${svg.join('\n')}\n`)
}
