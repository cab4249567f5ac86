// Wave's own API, with small gadgets in the style of the period.
import { expect, test } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { gadgetXml } from '../support/xml.ts'

const PIZZA_2009 = gadgetXml(
  `<script src="http://wave-api.appspot.com/public/wave.js"></script>
  <a href="javascript:vote(2)">Two, please</a><div id="list"></div>
  <script>
    function vote(count) { wave.getState().submitValue(wave.getViewer().getId(), count) }
    function draw() {
      var people = wave.getParticipants(), rows = [], total = 0
      for (var i = 0; i < people.length; i++) {
        var count = wave.getState().get(people[i].getId(), 0)
        rows.push(people[i].getDisplayName() + ' ' + count)
        total += count
      }
      _gel('list').innerHTML = rows.join(', ') + ' = ' + total
    }
    gadgets.util.registerOnLoadHandler(function () { if (wave && wave.isInWaveContainer()) wave.setStateCallback(draw) })
  </script>`,
  {
    about: 'title="Pizza" height="400" scrolling="true"',
    inside: '<Require feature="rpc"/><Require feature="dynamic-height"/>',
  },
)

test('a pizza vote in the style of 2009 works for everyone, and shows people who join', async () => {
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  await anns.page
    .getByLabel('Upload a gadget')
    .setInputFiles({ name: 'pizza.xml', mimeType: '', buffer: Buffer.from(PIZZA_2009) })
  const frame = ({ page }) => page.getByTitle('Pizza', { exact: true })
  const list = (tab) => () => frame(tab).contentFrame().locator('#list').textContent()
  await expect.poll(list(bobs)).toBe('Ann 0, Bob 0 = 0')

  for (const tab of [anns, bobs]) await click(frame(tab).contentFrame().getByText('Two, please'))
  await expect.poll(list(anns)).toBe('Ann 2, Bob 2 = 4')
  await wave.admit('Cleo')
  await expect.poll(list(bobs)).toBe('Ann 2, Bob 2, Cleo 0 = 4')
  await bobs.page.reload()
  await expect.poll(list(bobs)).toBe('Ann 2, Bob 2, Cleo 0 = 4')
  expect([(await frame(bobs).boundingBox()).height, await anns.alerts()]).toEqual([400, ''])
})
