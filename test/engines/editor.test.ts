import { expect, test } from 'vitest'
import { person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'
import { useBrowser, visit } from './support/browser.ts'

useBrowser()

test('a message is typed with its formatting, is posted, and is edited live', async () => {
  const server = await serverInProcess()
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const bob = await wave.admit('Bob')
  const anns = await visit(wave, ann)
  await anns.press('Write a message')
  await anns.focusOn('.ProseMirror')
  await anns.type('## Plan\n**Bold** and `x` for @b\nsee?\n- one\ntwo')
  await expect.poll(() => anns.texts('.ProseMirror li')).toEqual(['one', 'two'])
  await anns.press('Post')

  const bobs = await visit(wave, bob)
  const shown = (selector) => bobs.texts(`article.message > .rich-text :is(${selector})`)
  await expect
    .poll(() => shown('h3, strong, code, bdi, li'))
    .toEqual(['Plan', 'Bold', 'x', '@Bob', 'one', 'two'])

  await anns.press('Edit')
  await anns.focusOn('.ProseMirror')
  await anns.type(' more')
  await expect.poll(() => shown('li')).toEqual(['one', 'two more'])
  await anns.screenshot('editor')
  await anns.press('Done')
  await expect.poll(async () => (await wave.texts())[0]).toMatch('two more')
})
