import { openTab, profile } from './browser.ts'

/** Opens the page of a launched `wavehost dev`. A seat is the pane of one simulated person. */
export async function openSimulator(command) {
  const { url, port } = await command.listening()
  const tab = await openTab(await profile({ viewport: { width: 1400, height: 1000 } }), url)
  const seat = (name) => {
    const pane = tab.page.getByRole('region', { name, exact: true })
    return {
      pane,
      frame: pane.locator('iframe').contentFrame(),
      status: () => pane.locator('.save-status').textContent(),
    }
  }
  return { ...tab, port, seat, panel: (name) => tab.page.getByRole('region', { name }).textContent() }
}
