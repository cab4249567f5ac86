import { type Gadget, is, type Participant, sharedMap } from 'wavehost/sdk'
import { pendingVoters, textUpTo } from '../parts/voters.ts'

export const CHOICES = ['yes', 'no', 'maybe'] as const
export const MAX_NOTE_LENGTH = 120

export type Choice = (typeof CHOICES)[number]

export interface Answer {
  choice: Choice
  note?: string
}

export interface Answers {
  mine(): Answer | undefined
  /** Lists only current participants, so someone who has left is in no group. */
  group(choice: Choice): Array<{ person: Participant; note?: string }>
  pendingVoters(): Participant[]
  /** Keeps the viewer's note. */
  choose(choice: Choice): void
  annotate(note: string): void
  withdraw(): void
}

const isAnswer = is.object({ choice: is.oneOf(...CHOICES), note: is.optional(textUpTo(MAX_NOTE_LENGTH)) })

export function answersOf(gadget: Gadget): Answers {
  const answers = sharedMap<Answer>(gadget, 'answer', isAnswer)
  const mine = (): Answer | undefined => answers.get(gadget.viewer.id)
  const give = (answer: Answer | undefined): void => void answers.set(gadget.viewer.id, answer)
  return {
    mine,
    group: (choice) =>
      gadget.participants.flatMap((person) => {
        const answer = answers.get(person.id)
        return answer?.choice === choice ? [{ person, note: answer.note }] : []
      }),
    pendingVoters: () => pendingVoters(gadget, (id) => answers.entries.has(id)),
    choose: (choice) => give({ choice, note: mine()?.note }),
    annotate(note) {
      const answer = mine()
      if (answer) give({ choice: answer.choice, note: note.trim() || undefined })
    },
    withdraw: () => give(undefined),
  }
}
