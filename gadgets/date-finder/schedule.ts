import { type Gadget, is, type Participant, sharedMap, sharedValue } from 'wavehost/sdk'
import { pendingVoters } from '../parts/voters.ts'
import { type Slot, slotOf } from './slots.ts'

export const ANSWERS = ['yes', 'maybe', 'no'] as const
export const MAX_SLOTS = 50

/** `maybe` is "if need be". */
export type Answer = (typeof ANSWERS)[number]
export type Turnout = Record<Answer, Participant[]>

export interface Schedule {
  /** The proposed slots. If there are more than `MAX_SLOTS`, only the earliest are returned. */
  slots(): Slot[]
  settled(): Slot | undefined
  mine(slot: Slot): Answer | undefined
  /** Counts only current participants, so the answers of someone who has left are ignored. */
  turnout(slot: Slot): Turnout
  /** The slots that most people can make and, of those, the ones with most plain yeses. */
  best(): Slot[]
  /** Those who have yet to answer for some slot. */
  pendingVoters(): Participant[]
  answer(slot: Slot, answer: Answer): void
  withdraw(): void
  propose(id: string): void
  /** Its answers stay, so proposing it again brings them back. */
  remove(slot: Slot): void
  /** `undefined` opens the question again. */
  settle(slot: Slot | undefined): void
}

export function scheduleOf(gadget: Gadget): Schedule {
  const proposed = sharedMap(gadget, 'slot', is.oneOf(true))
  const answers = sharedMap(gadget, 'answer', is.oneOf(...ANSWERS))
  const settled = sharedValue(gadget, 'settled', is.string)
  let known: Slot[] | undefined
  proposed.onChange(() => {
    known = undefined
  })

  const answerOf = (id: string, slot: Slot): Answer | undefined => answers.get(`${id}:${slot.id}`)

  function slots(): Slot[] {
    known ??= [...proposed.entries.keys()]
      .sort()
      .flatMap((id) => slotOf(id) ?? [])
      .slice(0, MAX_SLOTS)
    return known
  }

  function turnout(slot: Slot): Turnout {
    const groups: Turnout = { yes: [], maybe: [], no: [] }
    for (const person of gadget.participants) {
      const answer = answerOf(person.id, slot)
      if (answer) groups[answer].push(person)
    }
    return groups
  }

  return {
    slots,
    settled: () => slots().find(({ id }) => id === settled.value),
    mine: (slot) => answerOf(gadget.viewer.id, slot),
    turnout,
    best() {
      const scores = slots()
        .map(turnout)
        .map(({ yes, maybe }) => (yes.length + maybe.length) * (gadget.participants.length + 1) + yes.length)
      const top = Math.max(1, ...scores)
      return slots().filter((_, index) => scores[index] === top)
    },
    pendingVoters: () => pendingVoters(gadget, (id) => slots().every((slot) => answerOf(id, slot))),
    answer: (slot, answer) => void answers.set(`${gadget.viewer.id}:${slot.id}`, answer),
    withdraw() {
      const own = [...answers.entries.keys()].filter((key) => key.startsWith(`${gadget.viewer.id}:`))
      void answers.setAll(own.map((key) => [key, undefined]))
    },
    propose: (id) => void proposed.set(id, true),
    remove: (slot) => void proposed.set(slot.id, undefined),
    settle: (slot) => void settled.set(slot?.id),
  }
}
