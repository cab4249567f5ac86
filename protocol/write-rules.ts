import { quote, Refusal } from './refusal.ts'
import { atLeast, type Role } from './roles.ts'
import { answererOf, isRoundKey } from './rounds.ts'

export const WRITERS = ['participant', 'contributors', 'editors', 'owners'] as const

/** Restricts who may write the keys that match a pattern. The first rule that matches a key decides. */
export interface WriteRule {
  /** Literal text, which may hold one `{participant}` and may end in `*`. */
  keys: string
  writers: (typeof WRITERS)[number]
  /** Makes the keys write-once. A manifest cannot set this: it is for webxdc's updates. */
  once?: true
}

export interface Writer {
  id: string
  role: Role
}

const PLACEHOLDER = '{participant}'
const MIN_ROLE = { contributors: 'contributor', editors: 'editor', owners: 'owner' } as const

/**
 * What is wrong with a rule, if anything. A `*` may only end a pattern, so that the id stands at a
 * fixed place in the key and no key can belong to two people.
 */
export function flawIn({ keys, writers }: WriteRule): string | undefined {
  const placeholders = keys.split(PLACEHOLDER).length - 1
  if (keys.slice(0, -1).includes('*'))
    return 'a * may stand only at the end of "keys", so cut the pattern off after it'
  if (/\{\w+\}/.test(keys.replaceAll(PLACEHOLDER, '')))
    return `the only placeholder is ${PLACEHOLDER}, so use that or a final *`
  if (placeholders > 1)
    return `${PLACEHOLDER} may stand only once in "keys", so end the pattern with * before the second`
  if (writers === 'participant' && placeholders === 0)
    return `"keys" needs ${PLACEHOLDER} to say whose key it is, as in "vote:${PLACEHOLDER}"`
  return undefined
}

/** Whether the key fits the pattern, with this id in the placeholder or, without an id, with any text. */
function matches(pattern: string, key: string, id?: string): boolean {
  const openEnded = pattern.endsWith('*')
  const [before = '', after] = (openEnded ? pattern.slice(0, -1) : pattern).split(PLACEHOLDER)
  if (!key.startsWith(before)) return false
  const rest = key.slice(before.length)
  if (after === undefined) return openEnded || rest === ''
  if (id === undefined) return openEnded ? rest.includes(after) : rest.endsWith(after)
  return openEnded ? rest.startsWith(id + after) : rest === id + after
}

export function ruleFor(key: string, rules: readonly WriteRule[]): WriteRule | undefined {
  return rules.find(({ keys }) => matches(keys, key))
}

/** Whether the rules give this key to this participant alone. A write-once key belongs to nobody. */
export function belongsTo(id: string, key: string, rules: readonly WriteRule[]): boolean {
  if (isRoundKey(key)) return answererOf(key) === id
  const rule = ruleFor(key, rules)
  return rule?.writers === 'participant' && !rule.once && matches(rule.keys, key, id)
}

/** Why this writer may not write this key, or `undefined` if they may. */
export function objectionTo(writer: Writer, key: string, rules: readonly WriteRule[]): Refusal | undefined {
  if (!atLeast(writer.role, 'contributor')) return new Refusal('forbidden', 'Viewers cannot make changes.')
  if (isRoundKey(key)) return new Refusal('forbidden', 'Only the server writes the keys of sealed rounds.')
  const rule = ruleFor(key, rules)
  if (!rule) return undefined
  if (rule.writers === 'participant') {
    if (matches(rule.keys, key, writer.id)) return undefined
    return new Refusal('forbidden', `A write rule gives the key ${quote(key)} to the participant it names.`)
  }
  if (atLeast(writer.role, MIN_ROLE[rule.writers])) return undefined
  return new Refusal('forbidden', `A write rule gives the key ${quote(key)} to ${rule.writers}.`)
}
