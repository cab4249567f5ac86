import fc from 'fast-check'
import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { CellCollator } from '../../gadgets/shared-table/collator.ts'
import { add, copy, paste, remove, undo } from '../../gadgets/shared-table/commands.ts'
import { handleKey } from '../../gadgets/shared-table/keys.ts'
import { MAX_CELL_LENGTH, MAX_COLUMNS, MAX_ROWS } from '../../gadgets/shared-table/table.ts'
import { fromTsv, toTsv } from '../../gadgets/shared-table/tsv.ts'
import { ViewState } from '../../gadgets/shared-table/view-state.ts'

const MENU = 'Dish\tPrice\nSoup\t10\nPizza\t9\n'

/** The table as its viewer sees it, on one line. */
function shown(view) {
  view.refresh()
  return copy(view, true).replaceAll('\t', ',').replaceAll('\n', ' | ')
}

/** Presses named keys, and types anything in lower case over the cell. */
function type(view, ...keys) {
  for (const key of keys) {
    view.refresh()
    if (/^[A-Z]/.test(key)) handleKey(view, { key })
    else view.edit(key)
  }
}

async function tableWith(text, seed = 1) {
  const wave = simulate('gadgets/shared-table', { seed })
  const ann = wave.join('Ann')
  const bob = wave.join('Bob')
  const hers = new ViewState(ann.gadget)
  paste(hers, text)
  await wave.settle()
  return { wave, ann, bob, hers, his: new ViewState(bob.gadget) }
}

test.each([
  ['a\tb\r\nc\td\r\n', '[["a","b"],["c","d"]]'],
  ['\uFEFFa\rb', '[["a"],["b"]]'],
  ['\t\n\na\t', '[["",""],[""],["a",""]]'],
  ['"a\tb"\t"c\r\nd"\n"say ""hi"""', '[["a\\tb","c\\nd"],["say \\"hi\\""]]'],
  ['12" pizza\t"open\n"a" b\t"hi"', '[["12\\" pizza","\\"open"],["\\"a\\" b","\\"hi\\""]]'],
])('the clipboard text %j is read as a spreadsheet meant it', (text, cells) => {
  expect(fromTsv(text)).toEqual(JSON.parse(cells))
})

test('text that a spreadsheet would run is copied as text, and numbers as numbers', () => {
  const cells = ['=1+1', '+44 20', '-x', '@me', ' =A1', '-1+2', '-5', '+1.5e3', '-1,200.50', 'a=b']
  expect(toTsv([cells])).toBe("'=1+1\t'+44 20\t'-x\t'@me\t' =A1\t'-1+2\t-5\t+1.5e3\t-1,200.50\ta=b")
})

test('what is copied is pasted back unchanged', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1"\'=-\t\n ') })
  fc.assert(
    fc.property(fc.array(fc.tuple(cell, cell), { minLength: 1 }), (rows) => {
      expect(fromTsv(toTsv(rows))).toEqual(rows)
    }),
  )
})

test.each([
  ['en-US', ['-3', '.5', '9', '$10', '1,200.5', '1e4', 'apple', 'Äpple', 'item 2', 'Item 10', 'zoo']],
  ['de-DE', ['-3', '1,25', '1.5', '9 €', '1.200', 'Äpfel', 'Birnen']],
  ['sv-SE', ['2', '1 000', 'zon', 'äpple']],
])('in %s, numbers sort as numbers, then text, and blanks last both ways', (locale, cells) => {
  const sorted = (isDescending) =>
    new CellCollator(locale).sorted(['', ...cells.toReversed()], String, isDescending)
  expect([sorted(false), sorted(true)]).toEqual([cells.concat(''), cells.toReversed().concat('')])
})

test.each([
  [MENU, 'Dish,Price | Soup,10 | Pizza,9'],
  ['Soup\t10\nPizza\t9', 'Column 1,Column 2 | Soup,10 | Pizza,9'],
  ['Soup\nPizza', 'Column 1,Column 2,Column 3 | Soup,, | Pizza,,'],
])('an empty table takes headings from %j only if it has some', async (text, table) => {
  expect(shown((await tableWith(text)).his)).toBe(table)
})

test('a paste grows the table, and undo shrinks it but for the row that someone has used', async () => {
  const { wave, hers, his } = await tableWith(MENU)
  type(his, 'ArrowDown', 'Tab')
  paste(his, '8\thot\n7\tcold\n6')
  await wave.settle()
  expect(shown(hers)).toBe('Dish,Price,Column 3 | Soup,10, | Pizza,8,hot | ,7,cold | ,6,')

  type(hers, 'PageDown', 'ArrowUp', 'tea', 'Enter')
  await wave.settle()
  undo(his)
  expect(shown(his)).toBe('Dish,Price | Soup,10 | Pizza,9 | tea,')
})

test.each([
  ['x\n'.repeat(501), 'That would make 501 rows, and a table holds 500.'],
  ['x\t'.repeat(26), 'That would make 27 columns, and a table holds 26.'],
  [`x\n${'x'.repeat(1001)}`, 'A cell holds 1,000 characters, and one in row 2 has more.'],
  ['"'.repeat(300_001), 'One paste holds 300,000 characters.'],
])('a paste over a limit changes nothing, and says why (%#)', async (text, reason) => {
  const { wave, hers } = await tableWith(text)
  expect([hers.notice.text, wave.state.size]).toEqual([`Nothing was pasted. ${reason}`, 0])
})

test('typing replaces, Tab wraps into a new row, and Escape keeps what was there', async () => {
  const { his } = await tableWith(MENU)
  type(his, 'oops', 'Escape', 'ArrowDown', 'pie', 'Tab', '4', 'Tab', 'tea', 'Tab', '2', 'Enter')
  type(his, 'ArrowUp', 'ArrowUp', 'Delete')
  expect(shown(his)).toBe('Dish,Price | Soup,10 | pie, | tea,2')
  expect(handleKey(his, { key: 'Tab' })).toBe(false)
})

test('two people who edit one row, and each add a column, both win', async () => {
  const { wave, bob, hers, his } = await tableWith(MENU)
  bob.goOffline()
  type(hers, 'ArrowDown', 'stew', 'Enter')
  type(his, 'Tab', '12', 'Enter')
  for (const view of [hers, his]) add(view, 'column')
  await wave.settle()
  bob.goOnline()
  await wave.settle()
  for (const view of [hers, his])
    expect(shown(view)).toBe('Dish,Price,Column 3,Column 4 | stew,12,, | Pizza,9,,')
})

test.each([1, 2, 3])(
  'two who start at once share the columns, and keep their rows together (seed %i)',
  async (seed) => {
    const { wave, hers, his } = await tableWith('', seed)
    paste(hers, MENU)
    paste(his, 'Dish\tPrice\nTea\t2\nPie\t4')
    await wave.settle()
    for (const view of [hers, his]) view.leave()
    expect(shown(hers)).toBe(shown(his))
    expect(shown(his)).toMatch(/^Dish,Price( \| Soup,10 \| Pizza,9| \| Tea,2 \| Pie,4){2}$/)
  },
)

test("a sort is the viewer's own, and waits until they have left the row that they are editing", async () => {
  const { wave, hers, his } = await tableWith(MENU)
  his.cycleSort(his.columns[1])
  type(his, 'stew')
  type(hers, 'ArrowDown', 'Tab', '1', 'Enter')
  await wave.settle()
  expect(shown(his)).toBe('Dish,Price | Pizza,9 | Soup,1')
  type(his, 'Tab')
  expect(shown(his)).toBe('Dish,Price | Pizza,9 | stew,1')
  type(his, 'ArrowUp')
  expect(shown(his)).toBe('Dish,Price | stew,1 | Pizza,9')
  expect(hers.sort).toBeUndefined()
})

test('what is being typed outlives its row, and removed lines leave no cells behind', async () => {
  const { wave, hers, his } = await tableWith(MENU)
  type(his, 'stew')
  type(hers, 'ArrowDown')
  remove(hers, 'row')
  await wave.settle()
  type(his, 'Enter', 'End')
  remove(his, 'column')
  await wave.settle()
  expect([shown(his), wave.state.size]).toEqual(['Dish | Pizza | stew', 6])
})

test('a viewer sorts and copies, and changes nothing', async () => {
  const { wave } = await tableWith(MENU)
  const view = new ViewState(wave.join('Cy', 'viewer').gadget)
  type(view, 'stew', 'Enter', 'Delete')
  paste(view, 'x')
  view.cycleSort(view.columns[0])
  expect(shown(view)).toBe('Dish,Price | Pizza,9 | Soup,10')
})

test('hostile values are left out or cut short', async () => {
  const { ann, hers } = await tableWith('')
  const delta = {
    'table:row:__proto__': '-1e308',
    'table:row:head': '0',
    'table:row:endless': '1e999',
    'table:cell:__proto__:0': JSON.stringify('x'.repeat(100_000)),
    'table:cell:head:0': '{"length":1}',
  }
  for (let i = 0; i < 2000; i++) Object.assign(delta, { [`table:row:${i}`]: '1', [`table:column:${i}`]: '1' })
  await ann.gadget.submitDelta(delta)
  const { rows, columns, isOverLimit } = hers.table
  expect([rows.length, columns.length, isOverLimit]).toEqual([MAX_ROWS, MAX_COLUMNS, true])
  expect([hers.table.text(rows[0], '0').length, hers.table.text('head', '0')]).toEqual([MAX_CELL_LENGTH, ''])
})
