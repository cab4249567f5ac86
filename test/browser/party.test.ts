import { expect, test } from 'vitest'
import { onLan } from '../support/browser.ts'
import { joinByInvite, startVote } from '../support/pizza-vote.ts'
import { serverProcess } from '../support/server.ts'

test('three people settle how many pizzas to order, over plain http, and a crash loses none of it', async () => {
  const server = await serverProcess()
  const { tab: ann, link } = await startVote(onLan(server.url), 'Ann')
  expect(await ann.page.evaluate(() => [isSecureContext, typeof navigator.clipboard])).toEqual([
    false,
    'undefined',
  ])
  expect(await ann.page.getByRole('img', { name: 'QR code of the link' }).isVisible()).toBe(true)
  await ann.press('Copy')
  await ann.page.getByText('Copied.').waitFor()
  await ann.press('Close')

  const [bob, cleo] = [await joinByInvite(link, 'Bob'), await joinByInvite(link, 'Cleo')]
  await expect.poll(cleo.votes).toEqual(['Ann: 0', 'Bob: 0', 'Cleo: 0'])
  await expect.poll(ann.text).toContain('3 people, 3 here now')

  await ann.vote('1 pizza')
  await expect.poll(bob.total).toBe('1 pizza')
  await bob.vote('4 pizzas')
  await cleo.vote('2 pizzas')
  for (const tab of [ann, bob, cleo]) await expect.poll(tab.total).toBe('7 pizzas')

  await cleo.press('Withdraw my vote', cleo.gadget())
  await expect.poll(ann.votes).toEqual(['Ann: 1', 'Bob: 4', 'Cleo: 0'])
  await expect.poll(cleo.status).toBe('Saved')
  await cleo.page.close()
  await expect.poll(ann.text).toContain('3 people, 2 here now')
  await bob.page.close()
  await ann.page.close()

  await server.kill('SIGKILL')
  await serverProcess({ data: server.data, port: server.port })
  expect(await (await joinByInvite(link, 'Dan')).total()).toBe('5 pizzas')
})
