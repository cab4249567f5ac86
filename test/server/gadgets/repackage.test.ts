import { expect, test } from 'vitest'
import { knownWave, party } from '../../support/people.ts'

const page = (manifest) => `<script type="application/gadget+json">${JSON.stringify(manifest)}</script>`
const packageOf = async (who, manifest) => (await who.upload('gadget.html', page(manifest))).body.id

async function instanceOf(wave, who, { id }, at = undefined) {
  const { instances } = await who.must('GET', `${wave.path}/flow${at ? `?at=${at}` : ''}`)
  return instances.find((each) => each.id === id)
}

test('an instance keeps its state in a newer package and back, and playback and an import know what it ran when', async () => {
  const { server, wave, ann, bob, board } = await party()
  await board.patch(bob, { note: 'kept' })
  const before = await wave.version()
  const gadget = await packageOf(ann, { title: 'Board 2' })
  expect((await bob.try('PATCH', board.postPath, { gadget })).status).toBe(403)
  await ann.must('PATCH', board.postPath, { gadget })
  await ann.must('PATCH', board.postPath, { gadget: (await instanceOf(wave, ann, board)).previous })
  expect((await wave.history()).slice(-2)).toMatchObject([
    { action: 'repackage', author: ann.id },
    { action: 'repackage' },
  ])

  const copy = knownWave(
    server,
    bob,
    (await bob.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))).id,
  )
  for (const each of [wave, copy]) {
    const titles = [0, 1, 2].map(async (step) => (await instanceOf(each, bob, board, before + step)).title)
    expect([await Promise.all(titles), await each.instance(board).state()]).toEqual([
      ['Board', 'Board 2', 'Board'],
      { note: 'kept' },
    ])
  }
})

test('other write rules need an owner who has been told, and a detour round them forges no vote', async () => {
  const { wave, ann, bob, pizza } = await party()
  const [cy, editor] = [await wave.admit('Cy'), await wave.admit('Ed', 'editor')]
  await pizza.patch(bob, { [bob.id]: '1' })
  const gadget = await packageOf(ann, {})
  expect((await editor.try('PATCH', pizza.postPath, { gadget, confirm: true })).status).toBe(403)
  expect((await ann.try('PATCH', pizza.postPath, { gadget })).body).toMatchObject({
    status: 409,
    changes: { writeRules: { before: [{ keys: '{participant}' }], after: [] }, dropped: 0 },
  })
  expect((await pizza.patch(ann, { [cy.id]: '4' })).status).toBe(403)

  await ann.must('PATCH', pizza.postPath, { gadget, confirm: true })
  await ann.must('PATCH', pizza.path, { [cy.id]: '4' })
  expect((await ann.try('PATCH', pizza.postPath, { gadget: 'pizza-vote' })).body.changes.dropped).toBe(1)
  await ann.must('PATCH', pizza.postPath, { gadget: 'pizza-vote', confirm: true })
  expect(await pizza.state()).toEqual({ [bob.id]: '1' })
})

test('consent to origins passes to no new origin, no import, no copy, and nobody outside the wave', async () => {
  const { server, wave, ann, bob } = await party()
  const [one, other] = ['https://one.example', 'wss://two.example']
  const instance = wave.instance(
    await ann.must('POST', `${wave.path}/gadgets`, {
      gadget: await packageOf(ann, { network: [one] }),
      acceptNetwork: true,
    }),
  )
  async function opened(where = wave, cookie = bob.cookie) {
    const { id, frame } = (await bob.must('GET', `${where.path}/flow`)).instances.at(-1)
    const { headers } = await fetch(`${server.url}/${frame}?waveId=${where.id}&instance=${id}`, {
      headers: { cookie },
    })
    expect(headers.get('cache-control')).toBe('no-store')
    return [one, other].filter((origin) => headers.get('content-security-policy').includes(origin))
  }
  expect([await opened(), await opened(wave, '')]).toEqual([[one], []])
  const copies = [
    await bob.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`)),
    await bob.must('POST', `${wave.path}/copies`, { title: 'Copy' }),
  ]
  for (const { id } of copies) expect(await opened(knownWave(server, bob, id))).toEqual([])

  await ann.must('PATCH', instance.postPath, {
    gadget: await packageOf(ann, { title: 'Newer', network: [one] }),
  })
  expect(await opened()).toEqual([one])
  const gadget = await packageOf(ann, { network: [one, other] })
  expect((await ann.try('PATCH', instance.postPath, { gadget })).body.changes.network).toEqual({
    before: [one],
    after: [one, other],
  })
  await ann.must('PATCH', instance.postPath, { gadget, confirm: true })
  expect(await opened()).toEqual([])
  await ann.must('PATCH', instance.postPath, { acceptNetwork: true })
  expect(await opened()).toEqual([one, other])
})

test("a gallery holds the built-in gadgets with their pictures, and one's own uploads only", async () => {
  const { server, ann, bob } = await party()
  const own = async (who) => (await who.must('GET', 'gadgets')).items.filter(({ keptAt }) => keptAt)
  const builtIn = (await bob.must('GET', 'gadgets')).items
  for (const { picture, description } of builtIn)
    expect([
      (await fetch(`${server.url}/${picture}`)).headers.get('content-type'),
      typeof description,
    ]).toEqual(['image/svg+xml', 'string'])
  expect(builtIn.map(({ name }) => name)).toContain('pizza-vote')

  const [{ id, title }] = await own(ann)
  await bob.must('PUT', `me/gadgets/${id}`)
  await ann.must('DELETE', `me/gadgets/${id}`)
  expect([title, await own(ann), await own(bob)]).toMatchObject(['Board', [], [{ id }]])
})
