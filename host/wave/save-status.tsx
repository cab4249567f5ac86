import type { VNode } from 'preact'
import type { Instance } from '../../protocol/outline.ts'
import type { Replica } from '../sync/replica.ts'
import { Banner } from '../ui/states.tsx'
import { counted } from '../ui/wording.ts'

const WORDS = { connecting: 'Connecting', offline: 'Offline', saving: 'Saving', saved: 'Saved' }

export function SaveStatus({ replica }: { replica: Replica }): VNode {
  const status = replica.status.value
  return (
    <span class={`save-status ${status}`} role="status">
      {WORDS[status]}
    </span>
  )
}

/** What a person should know about their changes beyond the one word of the status. */
export function SaveNotices({ replica, instances }: { replica: Replica; instances: Instance[] }): VNode {
  const counts = new Map<string, number>()
  for (const { instanceId, reason } of replica.losses.value) {
    const title = instances.find(({ id }) => id === instanceId)?.title
    const text = `to ${title ? `“${title}”` : 'a gadget'} could not be kept. ${reason}`
    counts.set(text, (counts.get(text) ?? 0) + 1)
  }
  const losses = [...counts].map(([text, count]) => `${counted(count, 'change')} of yours ${text}`)
  const dismiss = (): void => {
    replica.losses.value = []
  }

  return (
    <div class="save-notices">
      <Banner>{replica.trouble.value && `${replica.trouble.value} Your changes wait on this device.`}</Banner>
      <Banner action="Dismiss" onAction={dismiss}>
        {losses.join(' ')}
      </Banner>
      {replica.status.value === 'offline' && (
        <p class="note">You can carry on. Your changes are sent when the connection is back.</p>
      )}
    </div>
  )
}
