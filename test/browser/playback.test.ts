import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { openPlayback } from '../support/playback.ts'
import { gadgetXml } from '../support/xml.ts'

test('the slider replays messages and gadgets together, and gadgets hear of it but cannot write', async () => {
  const { wave, ann, bob, pizza, board } = await party()
  const old = await wave.addFile(
    gadgetXml(`<p id="out"></p><script>wave.setStateCallback(function () {
      out.innerHTML = [wave.getMode(), wave.isPlayback(), wave.getState().get('n')].join()
      if (wave.isPlayback()) wave.getState().submitValue('n', 'written')
    })</script>`),
    'old.xml',
  )
  const message = await wave.post(bob, 'At eight')
  await pizza.patch(bob, { [bob.id]: '2' })
  await old.patch(ann, { n: '1' })
  await ann.must('PUT', message.path, { text: 'At nine' })
  await pizza.patch(ann, { [ann.id]: '3' })
  const tab = await openPlayback(wave, bob)
  await expect.poll(tab.caption).toBe('Ann changed “Pizza vote”')
  await expect.poll(tab.total).toBe('5 pizzas')
  await expect.poll(() => tab.gadget(old).locator('#out').textContent()).toBe('4,true,1')

  await tab.seek(5, 'Bob changed “Pizza vote”')
  await expect.poll(async () => [await tab.total(), await tab.messages()]).toEqual(['2 pizzas', ['At eight']])
  await expect.poll(() => tab.gadget(old).locator('#out').textContent()).toBe('4,true,')
  const attempt = await tab.inFrame(board, () =>
    gadget.submitDelta({ a: '1' }).catch(({ message }) => [gadget.isPlayback, gadget.canWrite(), message]),
  )
  expect(attempt).toEqual([true, false, 'Nothing can be changed during playback.'])

  await tab.seek(1, 'Ann added “Pizza vote”')
  expect(await tab.page.getByRole('article').count()).toBe(1)
  await tab.press('Play')
  await expect.poll(tab.messages).toEqual(['At nine'])
  await tab.press('Back to now')
  await expect.poll(() => tab.gadget(old).locator('#out').textContent()).toBe('1,false,1')
  expect(await wave.version()).toBe(8)
})

test('playback that is opened offline starts when the server is back', async () => {
  const { wave, ann } = await party()
  const tab = await visit(wave, ann)
  await tab.total()
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
  await tab.press('Playback')
  await tab.page.getByRole('button', { name: 'Try again' }).waitFor()
  await tab.context.setOffline(false)
  await tab.page.getByRole('slider').waitFor()
  await expect.poll(() => tab.page.getByRole('button', { name: 'Try again' }).count()).toBe(0)
})
