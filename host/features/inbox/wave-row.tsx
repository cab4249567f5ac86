import type { VNode } from 'preact'
import type { Person } from '../../../protocol/outline.ts'
import type { Filing, WaveSummary } from '../../../protocol/routes/inbox.ts'
import { api } from '../../client/api.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { type Choice, Menu } from '../../ui/menu.tsx'
import { Link } from '../../ui/navigation.tsx'
import { Time } from '../../ui/time.tsx'
import { counted } from '../../ui/wording.ts'
import { SaveNotices, SaveStatus } from '../saving/save-status.tsx'
import { useReplica } from '../saving/use-replica.ts'

interface WaveRowProps {
  wave: WaveSummary
  me: Person
  hasUnsaved: boolean
  onChanged(): Promise<void>
}

/** Sends what an earlier visit left unsaved, without waiting for the wave to be opened. */
function Sending({ waveId, me }: { waveId: string; me: Person }): VNode {
  const replica = useReplica(waveId, me.id)
  return (
    <div class="sending">
      <span class="hint">Your changes from last time:</span>
      <SaveStatus replica={replica} />
      <SaveNotices replica={replica} />
    </div>
  )
}

function Latest({ latest }: Pick<WaveSummary, 'latest'>): VNode {
  if (!latest) return <>Nothing yet</>
  if (latest.line) {
    return (
      <>
        <bdi>{latest.snippet}</bdi>: <bdi>{latest.line}</bdi>
      </>
    )
  }
  return (
    <>
      <bdi>{latest.author}</bdi>
      {latest.kind === 'message' ? ': ' : latest.action === 'add' ? ' added ' : ' changed '}
      <bdi>{latest.snippet}</bdi>
    </>
  )
}

export function WaveRow({ wave, me, hasUnsaved, onChanged }: WaveRowProps): VNode {
  const { id, title, people, participantCount, unread, mentions, pinned, muted, archived } = wave
  const setFiling = (filing: Partial<Filing>) => (): Promise<void> =>
    api('PATCH /waves/:wave/filing', { wave: id, body: filing }).then(onChanged)
  const choices = (): Array<Choice | false> => [
    { label: pinned ? 'Unpin' : 'Pin', run: setFiling({ pinned: !pinned }) },
    { label: muted ? 'Unmute' : 'Mute', run: setFiling({ muted: !muted }) },
    { label: archived ? 'Move to the inbox' : 'Archive', run: setFiling({ archived: !archived }) },
    unread > 0 && {
      label: 'Mark as read',
      run: () =>
        api('POST /waves/:wave/read', { wave: id, body: { all: Number.MAX_SAFE_INTEGER } }).then(onChanged),
    },
    {
      label: 'Leave',
      question: `Leave “${title}”?`,
      consequence: 'You will need an invite link to come back.',
      action: () =>
        api('DELETE /waves/:wave/participants/:participant', { wave: id, participant: me.id }).then(
          onChanged,
        ),
    },
  ]

  return (
    <li class={unread > 0 && !muted ? 'unread' : undefined}>
      <Link to={`w/${id}`}>
        <strong dir="auto">{title}</strong>
        <Time time={wave.time} />
        <span class="latest">
          <Latest latest={wave.latest} />
        </span>
        <span class="facts">
          {people.map((person) => (
            <Avatar key={person.id} person={person} size={20} />
          ))}
          <span class="hint" title={people.map(({ name }) => name).join(', ')}>
            {counted(participantCount, 'person', 'people')}
          </span>
          {pinned && <span class="tag">Pinned</span>}
          {muted && <span class="tag">Muted</span>}
          {mentions > 0 && <span class="tag unread">{counted(mentions, 'mention')}</span>}
          {unread > 0 && <span class={muted ? 'tag' : 'tag unread'}>{unread} unread</span>}
        </span>
      </Link>
      <Menu label={`More for ${title}`} choices={choices} />
      {hasUnsaved && <Sending waveId={id} me={me} />}
    </li>
  )
}
