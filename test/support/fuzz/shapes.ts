// Generates text that is large, and extreme in shape. What makes a parser slow is seldom a rare token. It is a common
// one that is repeated, left open or nested thousands of times.
import * as prng from 'lib0/prng'

export function randomFrom(seed) {
  const source = prng.create(seed)
  return {
    int: (least, most) => prng.int32(source, least, most),
    pick: (choices) => prng.oneOf(source, choices),
    bytes: (length) => Buffer.from(prng.uint8Array(source, length)),
  }
}

/** About `size` characters of a unit. A `§` in it is replaced by the count, to make distinct names. */
export function run(unit, size) {
  if (!unit.includes('§')) return unit.repeat(Math.max(1, Math.floor(size / Buffer.byteLength(unit))))
  const units = []
  for (let length = 0; length < size; length += Buffer.byteLength(units.at(-1)))
    units.push(unit.replaceAll('§', units.length.toString(36)))
  return units.join('')
}

/** One to three long runs of a grammar's tokens, with stray tokens between, or a pair of tokens nested deeply. */
export function shapedText(random, { tokens, pairs = [] }, size) {
  const unit = () => Array.from({ length: random.pick([1, 1, 1, 2, 3]) }, () => random.pick(tokens)).join('')
  if (pairs.length > 0 && random.int(0, 3) === 0) {
    const [open, close] = random.pick(pairs)
    const depth = Math.floor(size / (open.length + close.length + 1))
    return open.repeat(depth) + unit() + close.repeat(random.pick([0, depth]))
  }
  const runs = random.int(1, 3)
  return Array.from(
    { length: runs },
    () => random.pick(['', unit()]) + run(unit(), (0.98 * size) / runs),
  ).join('')
}

export const WORDS = {
  tokens: [
    'a ',
    'a',
    'aaa§ ',
    '§ ',
    ' ',
    '.',
    '1',
    '好',
    '好§',
    'é',
    '\u0301\u0316',
    'ﷺ ',
    '😀',
    '\n',
    '"',
    '\0',
    '/',
    '%',
  ],
}

export const MARKDOWN = {
  tokens: [
    ...[
      'a',
      ' ',
      '\n',
      '\n\n',
      '*',
      '**a',
      '_',
      '~~',
      '`',
      '`a` ',
      '[',
      ']',
      '(',
      '![',
      '[a](',
      '<',
      '\\',
      '&a',
    ],
    ...[
      '> ',
      '- ',
      '- [x] a\n',
      '1. ',
      '#\n',
      '---\n',
      '|a',
      '|-',
      '|\n',
      'a@b.co ',
      'http://a.co/',
      '[§]: http://a.co\n',
    ],
    ...[
      '[a]',
      `\n\n[a]: http://a.co/${'x'.repeat(1900)}\n\n`,
      '[a](mention:§)',
      `${'|a'.repeat(99)}\n${'|-'.repeat(99)}\n`,
    ],
  ],
  pairs: [
    ['*', '*'],
    ['[', '](a)'],
    ['![', '](a)'],
    ['**a ', ' a**'],
    ['> ', ''],
  ],
}

export const HTML = {
  tokens: [
    ...[
      '<b a=§>',
      '<p>x',
      '<div>',
      '</p>',
      '</b>',
      '<a>',
      '<li>',
      '<table>',
      '<td>',
      '<svg>',
      '<template>',
      '<select>',
    ],
    ...[
      '<a ',
      ' a§',
      ' src=/a',
      ' src',
      '<img src=//a>',
      '<style>',
      '</style>',
      '<title>',
      '<xmp></xmp>',
      '<script ',
    ],
    ...[
      '<!--',
      '-->',
      '<?a>',
      '<!doctype',
      '&amp',
      '"',
      '=',
      ' ',
      '>',
      ' style=url(/a)',
      ' srcset=/a,',
      '__MSG_a__',
    ],
  ],
  pairs: [
    ['<div>', '</div>'],
    ['<b>', '</b>'],
    ['<table><td>', '</table>'],
  ],
}

export const CSS = {
  tokens: ['url(/a)', 'url(', 'url(../§)', '@import"/a"', 'url(http://a/§)', ' ', '/', "location='/", ')'],
}

export const XML = {
  tokens: [
    ...['<a/>', '<a>', '<a ', ' a§=""', '&amp;', '&', '&e;', '<![CDATA[', ']]>', '<!--', ' ', '\n', 'x'],
    ...[
      '<Content>a</Content>',
      '<Content href="§"/>',
      '<Content view="§" href="a.html"/>',
      '<UserPref name="§"/>',
    ],
    ...[
      '<Locale lang="§" messages="§.xml"/>',
      '<Require feature="§"/>',
      '<msg name="§">a</msg>',
      '<!ENTITY e§ "&e;">',
    ],
  ],
  pairs: [['<a>', '</a>']],
}

export const TOML = {
  tokens: ['a.', 'a§=1\n', '[a§]\n', '[[a]]\n', 'a=', '[', '{a=', '"', '"""', '1', ' ', '#', '\n', '\\'],
  pairs: [
    ['[', ']'],
    ['{a=', '}'],
  ],
}

/** JSON text of about `size` bytes: a long list, a wide object, a deep nest or a long string. */
export function shapedJson(random, size, items = []) {
  const item = random.pick(['0', '""', '{}', '[]', 'null', '"§"', ...items, ...items])
  const depth = Math.floor(size / 6)
  return random.pick([
    () => `[${run(`${item},`, size - 20).slice(0, -1)}]`,
    () => `[${run(`${item},`, size - 20).slice(0, -1)}]`,
    () => `{${run(`"§":${item},`, size - 20).slice(0, -1)}}`,
    () => `{${run(`"§":${item},`, size - 20).slice(0, -1)}}`,
    () => '['.repeat(3 * depth) + ']'.repeat(3 * depth),
    () => `${'{"a":'.repeat(depth)}0${'}'.repeat(depth)}`,
    () => JSON.stringify(shapedText(random, WORDS, size / 2)),
  ])()
}
