import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { formatAmount, formatSize } from '../../../protocol/limits.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import type { Usage as WaveUsage } from '../../../protocol/routes/waves.ts'
import { NEARLY_FULL_STEP, roomLeft, stepOf } from '../../../protocol/wave-size.ts'
import { api } from '../../client/api.ts'
import type { Replica } from '../../client/replica/replica.ts'
import { useLoaded } from '../../ui/async.ts'
import { ConfirmButton, Dialog } from '../../ui/dialog.tsx'
import { NotLoaded } from '../../ui/states.tsx'

export const USAGE_TITLE = 'Room in this wave'

const POSTS_SHOWN = 10
const EXCERPT_LENGTH = 60

type UsedBy = WaveUsage['posts'][number]

function nameOf(replica: Replica, { id, kind }: UsedBy): string {
  if (kind === 'gadget')
    return replica.outline.value?.instances.find((each) => each.id === id)?.title ?? 'A gadget'
  const text = plainText(replica.content.bodyOf(id).value).trim()
  if (text.length > EXCERPT_LENGTH) return `${text.slice(0, EXCERPT_LENGTH)}…`
  return text || 'A message without text'
}

/** How full the wave is, and its largest posts. */
export function Usage({ replica }: { replica: Replica }): VNode {
  const wave = replica.waveId
  const loaded = useLoaded(() => api('GET /waves/:wave/usage', { wave }))
  if (!loaded.value) return <NotLoaded loaded={loaded} />
  const { size, limit } = loaded.value
  const posts = loaded.value.posts.slice(0, POSTS_SHOWN)
  const rest = posts.reduce((left, post) => left - post.size, size)

  const remove = async ({ id, kind }: UsedBy): Promise<void> => {
    if (kind === 'gadget') await api('DELETE /waves/:wave/gadgets/:instance', { wave, instance: id })
    else await api('DELETE /waves/:wave/messages/:message', { wave, message: id })
    await loaded.reload()
  }

  return (
    <>
      <label class="usage">
        {formatSize(size)} of {formatAmount(limit)} used
        <meter value={size} max={limit} high={(NEARLY_FULL_STEP / 100) * limit} optimum={0} />
      </label>
      <p class="hint">Removing a post frees its room, and playback still has it. Attached files take none.</p>
      <ul class="rows usage">
        {posts.map((post) => (
          <li key={post.id}>
            <div>
              <bdi>{nameOf(replica, post)}</bdi>
              <span class="hint">
                {post.kind === 'gadget' ? 'Gadget' : 'Message'} by{' '}
                <bdi>{replica.directory.value.nameOf(post.author) ?? 'someone'}</bdi>, {formatSize(post.size)}
              </span>
            </div>
            <ConfirmButton
              label="Remove"
              question={`Remove “${nameOf(replica, post)}”?`}
              consequence="It leaves the wave for everyone. It can be restored from playback while there is room."
              action={() => remove(post)}
            />
          </li>
        ))}
        {rest > 0 && (
          <li>
            <div>
              Everything else
              <span class="hint">{formatSize(rest)}</span>
            </div>
          </li>
        )}
      </ul>
    </>
  )
}

/** Warns owners of a wave that is nearly full, and everyone who can write of one that is full. */
export function UsageWarning({ replica }: { replica: Replica }): VNode {
  const [isOpen, setOpen] = useState(false)
  const [dismissed, setDismissed] = useState<'full' | 'nearly full'>()
  const { role } = replica.viewer.value
  const size = replica.size.value
  const percent = stepOf(size, replica.limits.document)
  const isFull = roomLeft(size, replica.limits.document) === 0
  const isOwner = role === 'owner'
  const isDue = isOwner ? percent >= NEARLY_FULL_STEP : isFull && role !== 'viewer'
  const level = isFull ? 'full' : 'nearly full'

  return (
    <>
      {isDue && level !== dismissed && (
        <div class="note row wrap usage-warning" role="status">
          <p>
            {isFull
              ? 'This wave is full. Things can be deleted, but not added.'
              : `This wave is ${percent}% full. Once it is full, nothing can be added.`}
            {!isOwner && ' An owner can make room.'}
          </p>
          {isOwner && (
            <button type="button" onClick={() => setOpen(true)}>
              Make room
            </button>
          )}
          <button type="button" class="quiet" onClick={() => setDismissed(level)}>
            Dismiss
          </button>
        </div>
      )}
      {isOpen && (
        <Dialog title={USAGE_TITLE} onClose={() => setOpen(false)}>
          <Usage replica={replica} />
        </Dialog>
      )}
    </>
  )
}
