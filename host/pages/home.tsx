import type { VNode } from 'preact'
import type { WaveSummary } from '../../protocol/api.ts'
import type { Person } from '../../protocol/outline.ts'
import { api, list } from '../api.ts'
import { Link, navigate } from '../router.tsx'
import { wavesWithUnsavedDeltas } from '../sync/device-store.ts'
import { useAction, useLoaded } from '../ui/async.ts'
import { Banner, NotLoaded } from '../ui/states.tsx'
import { counted, formatTime, ROLE_WORDS } from '../ui/wording.ts'

async function startWave(title: string, gadget?: string): Promise<void> {
  const { id } = await api<{ id: string }>('POST', 'waves', { title })
  if (gadget) await api('POST', `waves/${id}/gadgets`, { gadget })
  navigate(`w/${id}`)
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
            {unsaved.has(id) && <span class="tag">Open to send your changes</span>}
          </Link>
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
