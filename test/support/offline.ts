import { expect } from 'vitest'

/** Cuts the network of a tab's whole profile, once its pizza vote has started and everything is saved. */
export async function goOffline(tab) {
  await expect.poll(tab.status).toBe('Saved')
  await tab.total()
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
}

/** Counts the unsaved changes in IndexedDB. The read queues behind the page's writes, so it also waits for those. */
export function unsavedOnDevice({ page }) {
  return page.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open('wavehost').onsuccess = ({ target: { result } }) => {
          result.transaction('unsaved').objectStore('unsaved').count().onsuccess = ({ target }) =>
            resolve(target.result)
          result.close()
        }
      }),
  )
}
