import { openTab, PHONE, profile } from './browser.ts'

/** A first visitor starts a pizza vote from the home page. The invite dialog is left open. */
export async function startVote(url, name) {
  const tab = await openTab(await profile(), url)
  await tab.giveName(name)
  await tab.press('Start a pizza vote')
  await tab.press('Invite')
  return { tab, link: await tab.page.getByLabel('Invite link').inputValue() }
}

/** A guest follows an invite link on a phone. */
export async function joinByInvite(link, name) {
  const tab = await openTab(await profile(PHONE), link)
  await tab.giveName(name)
  await tab.page.waitForURL(/\/w\//)
  return tab
}
