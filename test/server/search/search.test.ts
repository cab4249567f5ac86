import fc from 'fast-check'
import { expect, test } from 'vitest'
import { call, party, person, waveOf } from '../../support/people.ts'

const search = async (who, words) =>
  (await who.must('GET', `search?${new URLSearchParams({ q: words })}`)).items
const shown = async (who, words) =>
  (await search(who, words)).map(({ excerpt }) =>
    excerpt.map(({ text, isMatch }) => (isMatch ? `[${text}]` : text)).join(''),
  )

test('search is blind to case and accents, and finds words inside Chinese, Japanese, Korean and Thai', async () => {
  const { wave, bob } = await party()
  const texts = [
    'Crème BRÛLÉE at the Straße in Łódź',
    '我们周五在北京烤鸭店见面',
    '金曜日にピザを食べましょう',
    '피자를 주문합시다',
    'กินพิซซ่าวันศุกร์',
    'Καλημέρα κόσμος',
    'iPhone15を買う 🍕',
  ]
  for (const text of texts) await wave.post(bob, text)
  for (const [words, expected] of [
    ['brulee creme', '[Crème] [BRÛLÉE] at the Straße in Łódź'],
    ['STRASSE lodz', 'Crème BRÛLÉE at the [Straße] in [Łódź]'],
    ['Cre\u0300m', '[Crème] BRÛLÉE at the Straße in Łódź'],
    ['北京', '我们周五在[北京]烤鸭店见面'],
    ['鸭', '我们周五在北京烤[鸭]店见面'],
    ['周五 见面', '我们[周五]在北京烤鸭店[见面]'],
    ['ピザ', '金曜日に[ピザ]を食べましょう'],
    ['ﾋﾟｻﾞ', '金曜日に[ピザ]を食べましょう'],
    ['피자', '[피자]를 주문합시다'],
    ['피자'.normalize('NFD'), '[피자]를 주문합시다'],
    ['พิซซ่า', 'กิน[พิซซ่า]วันศุกร์'],
    ['ΚΟΣΜΟΣ', 'Καλημέρα [κόσμος]'],
    ['ｉｐｈｏｎｅ 🍕', '[iPhone15]を買う [🍕]'],
  ]) {
    expect(await shown(bob, words), words).toEqual([expected])
  }
  for (const words of ['京北', 'ヒサ', 'creme tokyo']) expect(await shown(bob, words), words).toEqual([])
})

test('it covers titles, gadgets and messages as they are now, in my waves only', async () => {
  const { server, wave, ann, bob, pizza } = await party()
  const eve = await person(server, 'Eve')
  await (await waveOf(server, eve, 'Secret')).post(eve, 'pizza for Eve')
  const message = await wave.post(ann, 'Pizza with olives')
  await ann.must('PATCH', wave.path, { title: 'Pizza night' })
  expect(await search(bob, 'pizza')).toMatchObject([
    { waveId: wave.id, title: 'Pizza night', postId: message.id, author: 'Ann' },
    { postId: pizza.id },
    { postId: null },
  ])

  await ann.must('PUT', message.path, { text: 'Pizza with capers' })
  expect([await shown(bob, 'olives'), await shown(bob, 'capers'), await shown(bob, 'party')]).toEqual([
    [],
    ['Pizza with [capers]'],
    [],
  ])
  await wave.remove(bob)
  expect(await search(bob, 'pizza')).toEqual([])
  await ann.must('DELETE', wave.path)
  expect(await shown(eve, 'pizza')).toEqual(['[pizza] for Eve'])
})

test('whatever is typed is words, never syntax', async () => {
  const { wave, bob } = await party({ rateLimits: false })
  await wave.post(bob, 'tea or coffee, not near the terms')
  await wave.post(bob, 'tea alone')
  for (const words of [
    'tea OR coffee',
    'tea NOT coffee',
    'NEAR(tea coffee)',
    '"coffee',
    'terms: tea',
    '-coffee ^tea*',
    "tea' -- coffee\0",
  ]) {
    expect(await search(bob, words), words).toHaveLength(1)
  }
  for (const words of ['', '*', '""', '%']) expect(await search(bob, words), words).toEqual([])
  for (const words of fc.sample(fc.string({ unit: 'binary' }), { seed: 2017, numRuns: 100 }))
    expect(await search(bob, words)).toEqual([])
  expect((await bob.try('GET', `search?q=${'a'.repeat(501)}`)).status).toBe(413)
})

test('results come in pages, newest first, each with the words around its match', async () => {
  const { server, wave, bob } = await party()
  for (let i = 0; i < 25; i++)
    await wave.post(bob, `${'before '.repeat(50)}<b>olive${i}</b> ${'after '.repeat(100)}`)
  const first = await bob.must('GET', 'search?q=olive')
  const second = (await call(server, 'GET', first.next.replace('/api/', ''), { token: bob.token })).body
  const matches = [...first.items, ...second.items].map(
    ({ excerpt }) => excerpt.find(({ isMatch }) => isMatch).text,
  )
  expect([matches, second.next]).toEqual([Array.from({ length: 25 }, (_, i) => `olive${24 - i}`), undefined])
  expect((await shown(bob, 'olive24'))[0]).toMatch(/^…(before ){5}<b>\[olive24\]<\/b>( after){20,30}…$/)
})
