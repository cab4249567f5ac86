import { expect, test } from 'vitest'
import { KiB } from '../../protocol/limits.ts'
import { click, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { PNG } from '../support/rich-text.ts'

function hand(target, how, name, type, bytes) {
  return target.evaluate(
    (element, { how, name, type, bytes }) => {
      const data = new DataTransfer()
      data.items.add(new File([new Uint8Array(bytes)], name, { type }))
      const { x, y } = element.getBoundingClientRect()
      const init = {
        bubbles: true,
        cancelable: true,
        clientX: x + 20,
        clientY: y + 20,
        dataTransfer: data,
        clipboardData: data,
      }
      element.dispatchEvent(how === 'paste' ? new ClipboardEvent(how, init) : new DragEvent(how, init))
    },
    { how, name, type, bytes: [...Buffer.from(bytes)] },
  )
}

test('files are attached by drop, paste and picker, and a picture shows', async () => {
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  const attached = (count) => expect.poll(() => bobs.editor().locator('.attachment').count()).toBe(count)
  await bobs.total()
  await hand(bobs.page.locator('main'), 'drop', 'dropped.txt', 'text/plain', 'one')
  await attached(1)
  await hand(bobs.editor(), 'drop', 'page.html', 'text/html', '<script>go()</script>')
  await attached(2)
  await hand(bobs.editor(), 'paste', 'pasted.png', 'image/png', PNG)
  await attached(3)
  const [picker] = await Promise.all([bobs.page.waitForEvent('filechooser'), bobs.press('Attach a file')])
  await picker.setFiles({ name: 'damaged.png', mimeType: 'image/png', buffer: Buffer.from('no picture') })
  await attached(4)
  await bobs.press('Post')

  const card = anns.card('dropped.txt')
  await card.scrollIntoViewIfNeeded()
  await expect
    .poll(() => card.getByRole('img', { name: 'pasted.png' }).evaluate((image) => image.naturalWidth))
    .toBe(3)
  expect(await card.locator('.file').allTextContents()).toEqual([
    'dropped.txt 3 bytes',
    'page.html 21 bytes',
    'damaged.png 10 bytes',
  ])
  const [download] = await Promise.all([
    anns.page.waitForEvent('download'),
    click(card.getByText('page.html')),
  ])
  expect([download.suggestedFilename(), await download.failure()]).toEqual(['page.html', null])
})

test('an upload shows its progress, and one that fails keeps the draft and can be tried again', async () => {
  const { wave, bob } = await party({ limits: { attachment: KiB } })
  const tab = await visit(wave, bob)
  await tab.open('Write a message')
  await tab.page.keyboard.type('The menu')
  await hand(tab.editor(), 'paste', 'large.bin', '', Buffer.alloc(KiB + 1))
  await expect
    .poll(tab.alerts)
    .toBe('large.bin was not attached. That is over the attachment limit of 1 KiB.')
  await tab.press('Dismiss')

  const held = new Promise((resolve) => tab.page.route(/attachments/, resolve, { times: 1 }))
  await hand(tab.editor(), 'paste', 'menu.txt', 'text/plain', 'Margherita')
  await tab.page.getByRole('progressbar', { name: 'Uploading menu.txt' }).waitFor()
  await expect.poll(() => tab.page.getByRole('button', { name: 'Post', exact: true }).isDisabled()).toBe(true)
  await (await held).abort()
  await expect.poll(tab.alerts).toMatch(/^menu.txt was not attached. The server cannot be reached/)
  await tab.press('Try again')
  await tab.editor().locator('.attachment').waitFor()
  await tab.press('Post')
  await expect.poll(wave.texts).toEqual(['The menu\nmenu.txt'])
})
