import type { VNode } from 'preact'
import type { Participant } from '../../../protocol/outline.ts'
import { ROBOT_ROLES } from '../../../protocol/robots.ts'
import type { Role } from '../../../protocol/roles.ts'
import { ROLES } from '../../../protocol/roles.ts'
import { api } from '../../client/api.ts'
import type { Replica } from '../../client/replica/replica.ts'
import { useAction } from '../../ui/async.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { KindTag } from '../../ui/kind-tag.tsx'
import { navigate } from '../../ui/navigation.tsx'
import { Banner } from '../../ui/states.tsx'
import { counted, ROLE_WORDS } from '../../ui/wording.ts'

const MAX_AVATARS = 5

interface ButtonProps {
  participants: Participant[]
  here: ReadonlySet<string>
  onClick(): void
}

export function PeopleButton({ participants, here, onClick }: ButtonProps): VNode {
  const hereFirst = [...participants].sort((a, b) => Number(here.has(b.id)) - Number(here.has(a.id)))
  return (
    <button type="button" class="quiet people-button" onClick={onClick}>
      <span>
        {hereFirst.slice(0, MAX_AVATARS).map((person) => (
          <Avatar key={person.id} person={person} size={28} here={here.has(person.id)} />
        ))}
      </span>
      {counted(participants.length, 'person', 'people')}
      {here.size > 0 && `, ${here.size} here now`}
    </button>
  )
}

interface PeopleProps {
  replica: Replica
  participants: Participant[]
  isOwner: boolean
}

export function People({ replica, participants, isOwner }: PeopleProps): VNode {
  const { run, error } = useAction()

  function row(person: Participant): VNode {
    const parameters = { wave: replica.waveId, participant: person.id }
    const isMe = person.id === replica.viewerId
    const isHere = replica.online.value.has(person.id)
    const changeRole = (role: Role): void =>
      run(() => api('PATCH /waves/:wave/participants/:participant', { ...parameters, body: { role } }))
    const remove = (): Promise<void> => api('DELETE /waves/:wave/participants/:participant', parameters)
    return (
      <li key={person.id}>
        <Avatar person={person} here={isHere} />
        <div>
          <bdi>{person.name}</bdi> <KindTag person={person} /> {isMe && <span class="tag">You</span>}
          <span class="hint">{isHere ? 'Here now' : 'Away'}</span>
        </div>
        {isOwner ? (
          <select
            aria-label={`Role of ${person.name}`}
            value={person.role}
            onChange={(event) => changeRole(event.currentTarget.value as Role)}
          >
            {(person.isRobot ? ROBOT_ROLES : ROLES).map((role) => (
              <option key={role} value={role}>
                {ROLE_WORDS[role].name}
              </option>
            ))}
          </select>
        ) : (
          <span class="hint">{ROLE_WORDS[person.role].name}</span>
        )}
        {isMe && (
          <ConfirmButton
            label="Leave"
            question="Leave this wave?"
            consequence="You will need an invite link to come back."
            action={() => remove().then(() => navigate('./'))}
          />
        )}
        {isOwner && !isMe && (
          <ConfirmButton
            label="Remove"
            question={`Remove ${person.name}?`}
            consequence="They could still use an invite link under a new name, so revoke the links that they have."
            action={remove}
          />
        )}
      </li>
    )
  }

  return (
    <>
      <Banner>{error}</Banner>
      <ul class="rows">{participants.map(row)}</ul>
    </>
  )
}
