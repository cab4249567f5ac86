import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseFrameMessage } from '../../protocol/bridge.ts'
import { diffOutline, patchOutline } from '../../protocol/outline.ts'
import { byteLength, wellFormed } from '../../protocol/state.ts'
import { decodeFrame } from '../../protocol/wire.ts'

const anyText = fc.string({
  unit: fc.oneof(fc.constantFrom('\ud83c', '\udf55'), fc.string({ unit: 'binary' })),
})

test('text is mended and measured as UTF-8 would carry it', () => {
  const property = fc.property(anyText, (text) => {
    const [[mended]] = wellFormed([[text, null]])
    expect(mended).toBe(Buffer.from(text).toString())
    expect(byteLength(mended)).toBe(Buffer.byteLength(text))
  })
  fc.assert(property, { seed: 1 })
})

test('an outline change leads from the old outline to the new, and names only who changed', () => {
  const someone = (id, role = 'viewer') => ({ id, name: id, avatar: '', role })
  const before = { title: 'Old', instances: [], participants: [someone('a'), someone('b'), someone('c')] }
  const after = {
    title: 'New',
    instances: [],
    participants: [someone('a'), someone('c', 'owner'), someone('d')],
  }
  const change = diffOutline(before, after)
  expect(change.participants.map(({ id }) => id)).toEqual(['c', 'd'])
  expect(patchOutline(before, change)).toEqual(after)
})

test('a frame that claims more bytes than it has cannot read those of its neighbour', () => {
  const shared = Uint8Array.of(0, 2, 4, 1, 9, 9, 9)
  expect(() => decodeFrame(shared.subarray(0, 4))).toThrow('The frame is damaged.')
})

test.each([
  null,
  'delta',
  { type: 'delta', id: 1, delta: { key: 'value' } },
  { type: 'delta', id: 1, delta: [['key', 2]] },
  { type: 'delta', id: 1, delta: new Array(3) },
  { type: 'height', pixels: Number.NaN },
  { type: 'error', text: {} },
])('a gadget that sends %j is ignored', (message) => {
  expect(parseFrameMessage(message)).toBeUndefined()
})
