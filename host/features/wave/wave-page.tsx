import type { VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { Outline, Person } from '../../../protocol/outline.ts'
import { loadIdentity } from '../../client/identity.ts'
import { ErrorPage, Waiting } from '../../ui/states.tsx'
import { useTitle } from '../../ui/title.ts'
import { ConversationState } from '../conversation/conversation-state.ts'
import { LiveFlow } from '../conversation/live-flow.tsx'
import { Playback } from '../playback/playback.tsx'
import { SaveNotices, SaveStatus } from '../saving/save-status.tsx'
import { useReplica } from '../saving/use-replica.ts'
import { UsageWarning } from './usage.tsx'
import { WaveBar } from './wave-bar.tsx'

function Title({ conversation, title }: { conversation: ConversationState; title: string }): VNode {
  useTitle(title, conversation.unreadIds.value.length)
  return (
    <div class="wave-title">
      <h1>{title}</h1>
      <SaveStatus replica={conversation.replica} />
    </div>
  )
}

function Wave({ conversation, outline }: { conversation: ConversationState; outline: Outline }): VNode {
  const [isPlayback, setPlayback] = useState(false)
  const [note, setNote] = useState<string>()
  const hasHistory = conversation.replica.content.posts.value.size > 0

  function restored(id: string, note: string | undefined): void {
    conversation.target.value = id
    setPlayback(false)
    setNote(note)
  }

  return (
    <>
      <Title conversation={conversation} title={outline.title} />
      <WaveBar
        conversation={conversation}
        outline={outline}
        onPlayback={hasHistory && !isPlayback ? () => setPlayback(true) : undefined}
      />
      <SaveNotices replica={conversation.replica}>
        <UsageWarning replica={conversation.replica} />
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
        <Playback conversation={conversation} onRestored={restored} onClose={() => setPlayback(false)} />
      ) : (
        <LiveFlow conversation={conversation} />
      )}
    </>
  )
}

export function WavePage({ waveId, me }: { waveId: string; me: Person }): VNode {
  const replica = useReplica(waveId, me.id)
  const conversation = useMemo(() => new ConversationState(replica), [])
  const termination = replica.termination.value
  const outline = replica.outline.value
  useEffect(() => {
    if (termination?.signedOut) void loadIdentity()
  }, [termination])

  if (termination?.signedOut)
    return <ErrorPage title="You have been signed out">Reload the page to try again.</ErrorPage>
  if (termination) {
    return (
      <ErrorPage title="You cannot open this wave">
        {termination.reason} An owner can send you an invite link.
      </ErrorPage>
    )
  }
  if (outline) return <Wave conversation={conversation} outline={outline} />
  return (
    <Waiting>
      {replica.isOffline.value ? 'Offline. This wave opens when the server can be reached.' : 'Loading…'}
    </Waiting>
  )
}
