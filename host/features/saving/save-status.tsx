import type { ComponentChildren, VNode } from 'preact'
import type { Replica } from '../../client/replica/replica.ts'
import { Banner } from '../../ui/states.tsx'
import { counted } from '../../ui/wording.ts'

const WORDS = { connecting: 'Connecting', offline: 'Offline', saving: 'Saving', saved: 'Saved' }

const AFTER_RESTORE = {
  recovered:
    'The server was restored from a backup, so recent changes may be missing. Yours have been made again where that was possible.',
  orphaned:
    'The server was restored from a backup that lacks this wave, or your place in it. This is the copy on your device, so take from it what you need.',
}

export function SaveStatus({ replica }: { replica: Replica }): VNode {
  const status = replica.status.value
  return (
    <span class={`save-status ${status}`} role="status">
      {WORDS[status]}
    </span>
  )
}

/** Notices that the status cannot express: save errors, lost changes, a restored server, and being offline. */
export function SaveNotices({
  replica,
  children,
}: {
  replica: Replica
  children?: ComponentChildren
}): VNode {
  const counts = new Map<string, number>()
  const { lostChanges: lost } = replica.replay
  for (const { postId, reason, text: words } of lost.value) {
    const title = replica.outline.value?.instances.find(({ id }) => id === postId)?.title
    const isMessage = words !== undefined || replica.content.posts.peek().get(postId)?.kind === 'message'
    const text = `to ${title ? `“${title}”` : isMessage ? 'a message' : 'a gadget'} could not be kept. ${reason}`
    counts.set(text, (counts.get(text) ?? 0) + 1)
  }
  const rescued = lost.value.flatMap(({ text }) => text || []).join('\n\n')
  const lostChanges = [...counts].map(([text, count]) => `${counted(count, 'change')} of yours ${text}`)
  const { outcome } = replica.recovery
  const isOrphaned = outcome.value === 'orphaned'
  if (outcome.value === 'recovered') lostChanges.unshift(AFTER_RESTORE.recovered)
  const dismiss = (): void => {
    lost.value = []
    if (!isOrphaned) outcome.value = undefined
  }

  return (
    <div class="save-notices">
      <Banner>
        {replica.saveError.value && `${replica.saveError.value} Your changes wait on this device.`}
      </Banner>
      <Banner>{isOrphaned && AFTER_RESTORE.orphaned}</Banner>
      <Banner action="Dismiss" onAction={dismiss}>
        {lostChanges.join(' ')}
      </Banner>
      {rescued && (
        <label class="note field">
          What you had written, to copy
          <textarea readOnly rows={4} value={rescued} />
        </label>
      )}
      {children}
      {replica.isOffline.value && !isOrphaned && (
        <p class="note">You can carry on. Your changes are sent when the connection is back.</p>
      )}
    </div>
  )
}
