import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DEFAULT_LIMITS } from '../../../protocol/limits.ts'
import { renderNodes } from '../../../protocol/rich-text/markup.ts'
import { fromMarkdown } from '../../../server/features/messages/markdown.ts'
import { WaveDocument } from '../../../server/sync/document/wave-document.ts'
import { Batch } from '../../../server/sync/gate/batch.ts'
import { Claims } from '../../../server/sync/gate/claims.ts'
import { Gate } from '../../../server/sync/gate/gate.ts'
import { Roster } from '../../../server/sync/gate/roster.ts'

const roster = new Roster({ participants: [{ id: 'ann', role: 'owner' }], instances: [] })

/** Markdown through the gate, the document and back, in a short spelling of its markup. */
function posted(markdown) {
  const document = new WaveDocument()
  const batch = new Batch(document, new Claims(), DEFAULT_LIMITS)
  new Gate(batch, roster, DEFAULT_LIMITS).admit('ann', {
    type: 'add',
    id: 'm',
    parent: null,
    body: fromMarkdown(markdown),
  })
  document.apply(batch.changes)
  const element = (tag, { href, start, ...rest }, children) =>
    `${[tag, href ?? start ?? rest['data-checked'] ?? rest['data-mention'] ?? []].flat().join(':')}(${children.join('')})`
  return renderNodes(document.body('m'), { nameOf: () => undefined }, { text: (text) => text, element }).join(
    ' ',
  )
}

test.each([
  ['# One\n###### Six', 'h2(One) h4(Six)'],
  ['**a** *b* ~~c~~ `d`', 'p(strong(a) em(b) s(c) code(d))'],
  ['- [x] done\n- [ ] **open**\n- plain', 'ul(li:true(p(done))li:false(p(strong(open)))li(p(plain)))'],
  ['3. a\n   - b', 'ol:3(li(p(a)ul(li(p(b)))))'],
  ['> quote\n\n---\n```js\n<b>\n\n*x*\n```', 'blockquote(p(quote)) hr() pre(code(<b>\n\n*x*))'],
  ['| a | b |\n|---|---|\n| 1 | |', 'div(table(tbody(tr(th(p(a))th(p(b)))tr(td(p(1))td(p())))))'],
  [
    '[site](https://a.example) https://b.example.',
    'p(a:https://a.example(site) a:https://b.example(https://b.example).)',
  ],
  ['[@Bob](mention:b0b), come', 'p(bdi:b0b(@Bob), come)'],
  ['\ufeff# Title\r\none\r\ntwo', 'h2(Title) p(onebr()two)'],
  ['<script>go()</script> <img src=x onerror=go()>', 'p(<script>go()</script> <img src=x onerror=go()>)'],
  [
    '[a](javascript:go()) [b](/api/me) ![c](https://c.example/c.png)',
    'p([a](javascript:go()) b a:https://c.example/c.png(c))',
  ],
  ['half \ud83d of it\0', 'p(half \ufffd of it\ufffd)'],
])('%j', (markdown, expected) => {
  expect(posted(markdown)).toBe(expected)
})

test('whatever Markdown comes to, the gate takes it', () => {
  const signs = [
    '*',
    '**',
    '_',
    '`',
    '```',
    '~~',
    '\n',
    '\n\n',
    '- ',
    '1. ',
    '> ',
    '# ',
    '|',
    '|-|',
    '[ ] ',
    '[',
    '](https://a.b)',
    '](mention:x)',
    '![',
    '    ',
    '\\',
    'word',
    ' ',
    '<https://a.b>',
    '&amp;',
    '---',
  ]
  const property = fc.property(
    fc.array(fc.constantFrom(...signs), { maxLength: 25, size: 'max' }),
    (parts) => {
      expect(() => posted(parts.join(''))).not.toThrow()
    },
  )
  fc.assert(property, { seed: 2016, numRuns: 2000 })
})
