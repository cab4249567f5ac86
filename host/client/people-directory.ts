import type { FramePeople } from '../../protocol/bridge.ts'
import {
  type Absentee,
  fullName,
  type Outline,
  type Participant,
  type Person,
} from '../../protocol/outline.ts'
import { urlOf } from './api.ts'

/** Everyone whom a wave may name: its participants, those who have left, and the authors of an import. */
export class PeopleDirectory {
  readonly participants: Participant[]
  private readonly absentees: Absentee[]
  private readonly people: Map<string, Absentee>

  constructor({ participants, absentees }: Pick<Outline, 'participants' | 'absentees'>) {
    this.participants = participants
    this.absentees = absentees
    // Imported messages mention people by their old ids.
    const aliases = absentees.flatMap(
      (person): Array<[string, Absentee]> => (person.knownAs ? [[person.knownAs, person]] : []),
    )
    this.people = new Map([
      ...aliases,
      ...[...absentees, ...participants].map((person): [string, Absentee] => [person.id, person]),
    ])
  }

  person(id: string): Person | undefined {
    return this.people.get(id)
  }

  nameOf(id: string): string | undefined {
    const person = this.person(id)
    return person && fullName(person)
  }

  /** The id by which gadgets know a person. For an imported person that is their old id, unless someone here has it. */
  idForGadgets(id: string): string {
    const person = this.people.get(id)
    return person?.knownAs && this.people.get(person.knownAs) === person ? person.knownAs : id
  }

  /** Gadgets know imported people too, as viewers, so that their votes still count. */
  framePeopleFor(viewer: Participant): FramePeople {
    const imported = this.absentees.flatMap((person): Participant[] =>
      person.knownAs && this.people.get(person.knownAs) === person
        ? [{ id: person.knownAs, name: fullName(person), avatar: person.avatar, role: 'viewer' }]
        : [],
    )
    const withAbsoluteAvatar = (person: Participant): Participant => ({
      ...person,
      avatar: urlOf(person.avatar),
    })
    return {
      viewer: withAbsoluteAvatar(viewer),
      participants: [...this.participants, ...imported].map(withAbsoluteAvatar),
    }
  }
}
