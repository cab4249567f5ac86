import { expect } from 'vitest'
import { visit } from './browser.ts'

/** A tab in playback. The caption says what happened at the version that the slider is on. */
export async function openPlayback(wave, who) {
  const tab = await visit(wave, who)
  await tab.press('Playback')
  const caption = () => tab.page.locator('.playback > p > bdi').textContent()
  async function seek(version, expectedCaption) {
    await tab.page.getByRole('slider').fill(String(version))
    await expect.poll(caption).toBe(expectedCaption)
  }
  return { ...tab, caption, seek }
}
