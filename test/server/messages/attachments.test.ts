import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { KiB } from '../../../protocol/limits.ts'
import { call, party, person } from '../../support/people.ts'
import { PNG } from '../../support/rich-text.ts'

test('members get an attachment back byte for byte, and nobody else does', async () => {
  const { server, wave, ann, bob } = await party()
  const bytes = randomBytes(1024 * KiB)
  const path = `${wave.path}/attachments/${(await wave.attach(bob, 'menu.bin', bytes)).id}`
  expect((await ann.must('GET', path)).equals(bytes)).toBe(true)

  const fromGadget = await call(server, 'GET', path, { headers: { cookie: ann.cookie, origin: 'null' } })
  const [stranger, nobody] = [
    await (await person(server, 'Eve')).try('GET', path),
    await call(server, 'GET', path),
  ]
  await wave.remove(bob)
  expect([fromGadget, stranger, nobody, await bob.try('GET', path)].map(({ status }) => status)).toEqual([
    403, 404, 401, 404,
  ])
})

test.each([
  ['page.html', '<script>go()</script>', 'application/octet-stream', 'attachment; filename=page.html'],
  ['drawing.svg', '<svg onload="go()"/>', 'application/octet-stream', 'attachment; filename=drawing.svg'],
  ['not-a.png', '<script>go()</script>', 'application/octet-stream', 'attachment; filename=not-a.png'],
  ['picture.html', PNG, 'image/png', 'inline; filename=picture.html'],
  [
    '../a"\r\nSet-Cookie: b.txt',
    '',
    'application/octet-stream',
    'attachment; filename="a_ Set-Cookie_ b.txt"',
  ],
  [
    '菜单.txt',
    'x',
    'application/octet-stream',
    `attachment; filename="??.txt"; filename*=UTF-8''%E8%8F%9C%E5%8D%95.txt`,
  ],
])('%j cannot run as a page', async (name, content, type, disposition) => {
  const { wave, bob } = await party()
  const { headers } = await bob.try(
    'GET',
    `${wave.path}/attachments/${(await wave.attach(bob, name, content)).id}`,
  )
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': type,
    'content-disposition': disposition,
    'content-security-policy': "default-src 'none';sandbox",
    'x-content-type-options': 'nosniff',
  })
})

test('viewers attach nothing, and a file past the limit is refused by name', async () => {
  const { wave, bob } = await party({ limits: { attachment: KiB } })
  const upload = (who, size) => who.try('POST', `${wave.path}/attachments?name=a`, Buffer.alloc(size))
  expect((await upload(await wave.admit('Vic', 'viewer'), 1)).status).toBe(403)
  expect((await upload(bob, KiB)).status).toBe(201)
  expect((await upload(bob, KiB + 1)).body).toMatchObject({
    status: 413,
    detail: 'That is over the attachment limit of 1 KiB.',
  })
})
