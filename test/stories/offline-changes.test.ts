import { expect, test } from 'vitest'
import { onLan, openTab, visit } from '../support/browser.ts'
import { goOffline, unsavedOnDevice } from '../support/offline.ts'
import { party } from '../support/people.ts'

test('two tabs of one person agree, and what each did offline arrives once', async () => {
  const { wave, bob, pizza, board } = await party()
  const first = await visit(wave, bob)
  const second = await first.again()
  await first.vote('1 pizza')
  await expect.poll(second.total).toBe('1 pizza')
  await second.vote('2 pizzas')
  await expect.poll(first.total).toBe('2 pizzas')

  await expect.poll(second.status).toBe('Saved')
  await second.inFrame(board, () => {})
  await goOffline(first)
  await expect.poll(second.status).toBe('Offline')
  await first.vote('4 pizzas')
  await second.inFrame(board, () => void gadget.submitDelta({ note: 'from the second tab' }))
  // The second tab knows of the first's vote, so its own later one wins, whatever their client ids.
  await expect.poll(second.total).toBe('4 pizzas')
  await second.vote('3 pizzas')
  await expect.poll(first.total).toBe('3 pizzas')
  await expect.poll(() => second.inFrame(board, () => gadget.state.size)).toBe(1)
  await unsavedOnDevice(second)
  await second.page.close()

  await first.context.setOffline(false)
  await expect.poll(pizza.state).toEqual({ [bob.id]: '3' })
  await expect.poll(board.state).toEqual({ note: 'from the second tab' })
  const version = await wave.version()
  const third = await first.again()
  await expect.poll(third.status).toBe('Saved')
  expect(await wave.version()).toBe(version)
})

test('someone demoted while offline keeps what is still allowed, and is told of the rest', async () => {
  const { wave, bob, pizza } = await party()
  const rules = '{"writeRules": [{"keys": "topic", "writers": "editors"}]}'
  const agenda = await wave.addFile(
    `<title>Agenda</title><script type="application/gadget+json">${rules}</script>`,
  )
  await wave.setRole(bob, 'editor')
  await agenda.patch(bob, { topic: 'old' })
  const tab = await visit(wave, bob)
  await tab.inFrame(agenda, () => {})
  await goOffline(tab)
  await tab.inFrame(agenda, () => {
    window.outcome = gadget.submitDelta({ topic: 'new', detail: 'with it' }).catch(({ message }) => message)
  })
  await tab.vote('2 pizzas')
  await expect.poll(tab.total).toBe('2 pizzas')

  await wave.setRole(bob, 'contributor')
  await tab.context.setOffline(false)
  const reason = 'A write rule gives the key "topic" to editors.'
  await expect.poll(tab.alerts).toBe(`1 change of yours to “Agenda” could not be kept. ${reason}`)
  await expect.poll(tab.status).toBe('Saved')
  expect([await pizza.state(), await agenda.state()]).toEqual([{ [bob.id]: '2' }, { topic: 'old' }])
  expect(await tab.inFrame(agenda, () => window.outcome)).toBe(reason)
  await expect.poll(() => tab.inFrame(agenda, () => [...gadget.state])).toEqual([['topic', 'old']])

  await tab.page.reload()
  await tab.vote('3 pizzas')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '3' })
  expect(await tab.alerts()).toBe('')
})

test('a delta that only the server can refuse is given up alone', async () => {
  const { wave, bob, board } = await party({ limits: { state: 100 } })
  const tab = await visit(wave, bob)
  const outcomes = await tab.inFrame(board, () => {
    const deltas = [{ a: 'x'.repeat(60) }, { b: 'x'.repeat(60) }, { c: 'fits' }]
    return Promise.all(
      deltas.map((delta) =>
        gadget.submitDelta(delta).then(
          () => 'saved',
          ({ message }) => message,
        ),
      ),
    )
  })
  expect(outcomes).toEqual(['saved', 'That is over the instance state limit of 100 bytes.', 'saved'])
  expect(Object.keys(await board.state())).toEqual(['a', 'c'])
  expect(await tab.inFrame(board, () => [...gadget.state.keys()])).toEqual(['a', 'c'])
})

test('a browser that withholds its storage still takes part', async () => {
  const { wave, bob, pizza } = await party()
  const tab = await visit(wave, bob)
  await tab.page.addInitScript(() => Object.defineProperty(window, 'indexedDB', { value: undefined }))
  await tab.page.reload()
  await tab.vote('2 pizzas')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '2' })
  await expect.poll(tab.status).toBe('Saved')
})

test('a vote cast offline is sent from the home page too', async () => {
  const { server, wave, bob, pizza } = await party()
  const tab = await visit(wave, bob)
  await goOffline(tab)
  await tab.vote('2 pizzas')
  await expect.poll(() => unsavedOnDevice(tab)).toBe(1)
  await tab.page.close()

  await tab.context.setOffline(false)
  const home = await openTab(tab.context, onLan(server.url))
  await expect.poll(home.status).toBe('Saved')
  expect(await pizza.state()).toEqual({ [bob.id]: '2' })
})
