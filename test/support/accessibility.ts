import axe from 'axe-core'

/** Lists the WCAG violations that axe finds in a page or frame, and whatever makes it scroll sideways. */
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
