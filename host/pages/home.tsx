import type { VNode } from 'preact'
import type { WaveSummary } from '../../protocol/api.ts'
import type { Person } from '../../protocol/outline.ts'
import { api, list } from '../api.ts'
import { Link, navigate } from '../router.tsx'
import { wavesWithUnsavedDeltas } from '../sync/device-store.ts'
import { useReplica } from '../sync/use-replica.ts'
import { useAction, useLoaded } from '../ui/async.ts'
import { Banner, NotLoaded } from '../ui/states.tsx'
import { counted, formatTime, ROLE_WORDS } from '../ui/wording.ts'
import { SaveNotices, SaveStatus } from '../wave/save-status.tsx'

async function startWave(title: string, gadget?: string): Promise<void> {
  const { id } = await api<{ id: string }>('POST', 'waves', { title })
  if (gadget) await api('POST', `waves/${id}/gadgets`, { gadget })
  navigate(`w/${id}`)
}

/** Sends what an earlier visit left unsaved, without waiting for the wave to be opened. */
function Sending({ waveId, me }: { waveId: string; me: Person }): VNode {
  const replica = useReplica(waveId, me.id)
  return (
    <div class="sending">
      <span class="hint">Your changes from last time:</span>
      <SaveStatus replica={replica} />
      <SaveNotices replica={replica} instances={replica.outline.value?.instances ?? []} />
    </div>
  )
}

function WaveList({ me }: { me: Person }): VNode {
  const loaded = useLoaded(() => Promise.all([list<WaveSummary>('waves'), wavesWithUnsavedDeltas(me.id)]))
  if (!loaded.value) return <NotLoaded loaded={loaded} />
  const [waves, unsaved] = loaded.value
  if (waves.length === 0)
    return <p class="empty">No waves yet. Start one, or open a link that someone sent you.</p>

  return (
    <ul class="card wave-list">
      {waves.map(({ id, title, role, participantCount, joinedAt }) => (
        <li key={id}>
          <Link to={`w/${id}`}>
            <strong>{title}</strong>
            <span class="hint">
              {ROLE_WORDS[role].name} · {counted(participantCount, 'person', 'people')} ·{' '}
              {formatTime(joinedAt)}
            </span>
          </Link>
          {unsaved.has(id) && <Sending waveId={id} me={me} />}
        </li>
      ))}
    </ul>
  )
}

export function HomePage({ me }: { me: Person }): VNode {
  const { run, busy, error } = useAction()
  return (
    <>
      <h1>Your waves</h1>
      <div class="row wrap">
        <button
          type="button"
          class="primary"
          disabled={busy}
          onClick={() => run(() => startWave('Pizza for the party', 'pizza-vote'))}
        >
          Start a pizza vote
        </button>
        <button type="button" disabled={busy} onClick={() => run(() => startWave('Untitled wave'))}>
          New empty wave
        </button>
      </div>
      <Banner>{error}</Banner>
      <WaveList me={me} />
    </>
  )
}
