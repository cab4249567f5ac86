import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { UPLOAD_LIMITS } from '../../server/http/slow-uploads.ts'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { addRobot, allowWebhooksTo, webhookReceiver } from '../support/webhooks.ts'

/** A TCP proxy that passes on only the start of an attachment. */
async function stallingLine(server) {
  const proxy = createServer((client) => {
    const origin = connect(server.port, '127.0.0.1').on('error', () => client.destroy())
    let isStalled = false
    client.on('error', () => {}).on('close', () => origin.destroy())
    client.on('data', (bytes) => {
      if (!isStalled) origin.write(bytes)
      isStalled ||= /^POST \S+\/attachments/.test(bytes.toString('latin1'))
    })
    origin.pipe(client)
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void proxy.close())
  return `http://127.0.0.1:${proxy.address().port}`
}

test('the page says why an upload that stalled was not attached', async () => {
  const { server, wave, bob } = await party({ uploadLimits: { ...UPLOAD_LIMITS, checkEveryMs: 20 } })
  const tab = await visit(wave, bob, { url: await stallingLine(server) })
  await tab.open('Write a message')
  const [picker] = await Promise.all([tab.page.waitForEvent('filechooser'), tab.press('Attach a file')])
  await picker.setFiles({ name: 'menu.bin', mimeType: '', buffer: Buffer.alloc(1_000_000) })
  await expect.poll(tab.alerts).toContain('menu.bin was not attached. The upload stalled: less than 1 KiB')
})

test('an owner sees why a webhook was turned off, and turns it on again', async () => {
  const site = await webhookReceiver()
  const { wave, ann, bob } = await party(allowWebhooksTo([site]))
  const robot = await addRobot(wave, ann, site)
  site.answer = () => 410
  await wave.post(bob, 'Hello')
  await expect.poll(robot.problem).toContain('410')

  const tab = await visit(wave, ann)
  await tab.choose('Robots')
  await tab.page.getByText(/Turned off .* status 410/).waitFor()
  site.answer = () => 204
  await tab.press('Turn on again')
  await expect.poll(() => robot.acceptedEvents().map(({ data }) => data.text)).toEqual(['Hello'])
})
