import type { VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { Person } from '../../../protocol/outline.ts'
import { api, itemsOf } from '../../client/api.ts'
import { wavesWithUnsavedChanges } from '../../client/device-store.ts'
import { InboxSocket } from '../../client/inbox-socket.ts'
import { useLoaded } from '../../ui/async.ts'
import { NotLoaded } from '../../ui/states.tsx'
import { useTitle } from '../../ui/title.ts'
import { WaveRow } from './wave-row.tsx'

/** A person's waves, kept up to date. It stays mounted behind search results, for the count in the tab's title. */
export function Inbox({ me, isHidden }: { me: Person; isHidden: boolean }): VNode | null {
  const loaded = useLoaded(() => itemsOf(api('GET /waves')))
  const unsaved = useLoaded(() => wavesWithUnsavedChanges(me.id)).value
  const socket = useMemo(() => new InboxSocket(loaded.reload), [])
  useEffect(() => {
    socket.open()
    return () => socket.close()
  }, [])
  const [showingArchive, setShowingArchive] = useState(false)
  const waves = loaded.value
  useTitle(
    undefined,
    waves?.reduce(
      (sum, { archived, muted, unread, mentions }) => sum + (archived ? 0 : muted ? mentions : unread),
      0,
    ) ?? 0,
  )

  if (isHidden) return null
  if (!waves) return <NotLoaded loaded={loaded} />
  if (waves.length === 0)
    return <p class="empty">No waves yet. Start one, or open a link that someone sent you.</p>
  const archived = waves.filter((wave) => wave.archived).length
  const shown = waves.filter((wave) => wave.archived === showingArchive)

  return (
    <>
      {socket.isOffline.value && (
        <p class="note" role="status">
          The server cannot be reached, so this list may be out of date.
        </p>
      )}
      {(archived > 0 || showingArchive) && (
        <div class="row tabs">
          {['Inbox', `Archive (${archived})`].map((name, index) => (
            <button
              key={index}
              type="button"
              class="quiet"
              aria-pressed={showingArchive === index > 0}
              onClick={() => setShowingArchive(index > 0)}
            >
              {name}
            </button>
          ))}
        </div>
      )}
      {shown.length === 0 ? (
        <p class="empty">
          {showingArchive
            ? 'Nothing is archived.'
            : 'Your inbox is empty. An archived wave comes back when it has news.'}
        </p>
      ) : (
        <ul class="card wave-list" aria-label="Waves">
          {shown.map((wave) => (
            <WaveRow
              key={wave.id}
              wave={wave}
              me={me}
              hasUnsaved={!!unsaved?.has(wave.id)}
              onChanged={loaded.reload}
            />
          ))}
        </ul>
      )}
    </>
  )
}
