import type { VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { Outline, Person } from '../../../protocol/outline.ts'
import { identify } from '../../client/identity.ts'
import { DeadEnd, Waiting } from '../../ui/states.tsx'
import { useTitle } from '../../ui/title.ts'
import { Desk } from '../conversation/conversation-state.ts'
import { LiveFlow } from '../conversation/live-flow.tsx'
import { Playback } from '../playback/playback.tsx'
import { SaveNotices, SaveStatus } from '../saving/save-status.tsx'
import { useReplica } from '../saving/use-replica.ts'
import { WaveBar } from './wave-bar.tsx'

function Title({ desk, title }: { desk: Desk; title: string }): VNode {
  useTitle(title, desk.unreadIds.value.length)
  return (
    <div class="wave-title">
      <h1>{title}</h1>
      <SaveStatus replica={desk.replica} />
    </div>
  )
}

function Wave({ desk, outline }: { desk: Desk; outline: Outline }): VNode {
  const [isPlayback, setPlayback] = useState(false)
  const [note, setNote] = useState<string>()
  const hasPast = desk.replica.conversation.posts.value.size > 0

  function restored(id: string, note: string | undefined): void {
    desk.target.value = id
    setPlayback(false)
    setNote(note)
  }

  return (
    <>
      <Title desk={desk} title={outline.title} />
      <WaveBar
        desk={desk}
        outline={outline}
        onPlayback={hasPast && !isPlayback ? () => setPlayback(true) : undefined}
      />
      <SaveNotices replica={desk.replica}>
        {note && (
          <div class="note row" role="status">
            <p>{note}</p>
            <button type="button" class="quiet" onClick={() => setNote(undefined)}>
              Dismiss
            </button>
          </div>
        )}
      </SaveNotices>
      {isPlayback ? (
        <Playback desk={desk} onRestored={restored} onClose={() => setPlayback(false)} />
      ) : (
        <LiveFlow desk={desk} />
      )}
    </>
  )
}

export function WavePage({ waveId, me }: { waveId: string; me: Person }): VNode {
  const replica = useReplica(waveId, me.id)
  const desk = useMemo(() => new Desk(replica), [])
  const [ending, outline] = [replica.ending.value, replica.outline.value]
  useEffect(() => {
    if (ending?.signedOut) void identify()
  }, [ending])

  if (ending?.signedOut)
    return <DeadEnd title="You have been signed out">Reload the page to try again.</DeadEnd>
  if (ending) {
    return (
      <DeadEnd title="You cannot open this wave">
        {ending.reason} An owner can send you an invite link.
      </DeadEnd>
    )
  }
  if (outline) return <Wave desk={desk} outline={outline} />
  return (
    <Waiting>
      {replica.isOffline.value ? 'Offline. This wave opens when the server can be reached.' : 'Loading…'}
    </Waiting>
  )
}
