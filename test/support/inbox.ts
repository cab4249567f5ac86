import { click, visit } from './browser.ts'

export function markAllRead(who, wave) {
  return who.must('POST', `${wave.path}/read`, { all: Number.MAX_SAFE_INTEGER })
}

/** A tab that has gone from a wave to the inbox. */
export async function openInbox(wave, who) {
  const tab = await visit(wave, who)
  await click(tab.page.getByRole('link', { name: 'Wavehost' }))
  const rows = () => tab.page.locator('.wave-list > li > a')
  return {
    ...tab,
    rows,
    titles: () => rows().locator('strong').allTextContents(),
    row: (text) => tab.page.locator('.wave-list > li', { hasText: text }),
  }
}
