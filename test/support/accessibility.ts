import axe from 'axe-core'

/** What axe finds wrong with a page or frame, and what in it is wider than the screen. */
export async function faults(frame) {
  await frame.evaluate(axe.source)
  return frame.evaluate(async () => {
    await Promise.all(document.getAnimations().map(({ finished }) => finished.catch(() => {})))
    const { violations } = await window.axe.run({
      iframes: false,
      runOnly: ['wcag2a', 'wcag2aa', 'wcag21aa'],
    })
    const overflowing = [document.documentElement, ...document.querySelectorAll('dialog')].filter(
      (box) => box.scrollWidth > box.clientWidth,
    )
    return [
      ...violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      ...overflowing.map(({ tagName }) => `${tagName} overflows`),
    ]
  })
}
