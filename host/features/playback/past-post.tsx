import { useComputed } from '@preact/signals'
import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { Row } from '../../../protocol/posts.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { api, messageOf } from '../../client/api.ts'
import { GadgetCard } from '../../frames/card/gadget-card.tsx'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { Menu } from '../../ui/menu.tsx'
import { Banner } from '../../ui/states.tsx'
import { watchNearness, whenNear } from '../../ui/viewport.ts'
import { counted } from '../../ui/wording.ts'
import type { Desk } from '../conversation/conversation-state.ts'
import { elementOf } from '../conversation/flow.tsx'
import { GoneCard, MessageCard } from '../conversation/message-card.tsx'
import { erasure } from '../conversation/post-menu.tsx'
import { RichText } from '../conversation/rich-text.tsx'
import type { Projector, Stamp } from './playback-loader.ts'

export interface PastProps {
  desk: Desk
  projector: Projector
  row: Row
  /** Ends playback at a post, with something to say about it. */
  onRestored(id: string, note: string | undefined): void
}

interface Past<Content> {
  stamp?: Stamp
  content?: Content
  error?: string
}

const NEAR_SCREENS = 0.25

/** What a post held. Only a post near the screen follows the slider, and until its next content arrives the last stays. */
function usePast<Content>(
  { projector, row: { id } }: PastProps,
  load: (stamp: Stamp) => Promise<Content>,
): Past<Content> {
  const [past, setPast] = useState<Past<Content>>({})
  const [isNear, setNear] = useState(false)
  const stamp = isNear ? projector.stamps.value.get(id) : undefined
  useEffect(() => watchNearness(elementOf(id) as Element, NEAR_SCREENS, setNear), [])
  useLayoutEffect(() => {
    if (!stamp || (stamp.version === past.stamp?.version && stamp.isCurrent === past.stamp.isCurrent))
      return undefined
    let isWanted = true
    // Asked afresh, since the seek may be about to scroll elsewhere.
    const stop = whenNear(elementOf(id) as Element, NEAR_SCREENS, () => {
      load(stamp).then(
        (content) => isWanted && setPast({ stamp, content }),
        (error: unknown) => isWanted && setPast({ error: messageOf(error) }),
      )
    })
    return () => {
      isWanted = false
      stop()
    }
  }, [stamp?.version, stamp?.isCurrent])
  return past
}

function Actions({
  desk,
  projector,
  row,
  onRestored,
  stamp,
}: PastProps & Pick<Past<unknown>, 'stamp'>): VNode {
  const { kind } = row.post
  const { version, isCurrent = true } = stamp ?? {}
  async function restore(): Promise<void> {
    const { skipped } = await api<{ skipped: number }>('POST', `${desk.pathOf(row)}/restore`, { version })
    onRestored(
      row.id,
      skipped > 0
        ? `Restored, but for ${counted(skipped, 'entry', 'entries')} that only others may change.`
        : undefined,
    )
  }
  return (
    <>
      {!isCurrent && !desk.instances.value.get(row.id)?.webxdc && atLeast(desk.role.value, 'editor') && (
        <ConfirmButton
          label="Restore"
          question={`Restore this ${kind}?`}
          consequence={`It will be as shown here, as a new change in your name.${kind === 'gadget' ? ' What only others may change, such as their votes, stays as it is now.' : ''}`}
          action={restore}
        />
      )}
      {desk.role.value === 'owner' && (
        <Menu
          label={`More for this ${kind}`}
          choices={() => [erasure(desk, row, () => projector.seek(projector.wanted.peek()))]}
        />
      )}
    </>
  )
}

function ChangeTag({ projector, row }: PastProps): VNode | null {
  const isSubject = useComputed(() => projector.moment.value?.subject === row.id).value
  return isSubject ? <span class="tag news unread">This step</span> : null
}

function PastMessage(props: PastProps): VNode {
  const { desk, projector, row } = props
  const { stamp, content, error } = usePast(props, (stamp) => projector.bodyOf(row.id, stamp))
  return (
    <MessageCard
      post={row.post}
      cast={desk.replica.cast.value}
      tags={<ChangeTag {...props} />}
      actions={<Actions {...props} stamp={stamp} />}
    >
      <Banner>{error}</Banner>
      <RichText body={content ?? []} setting={desk.setting} />
    </MessageCard>
  )
}

function PastGadget(props: PastProps): VNode {
  const { projector, row } = props
  const instance = projector.moment.peek()?.instances.find(({ id }) => id === row.id)
  const { stamp, content, error } = usePast(props, (stamp) => projector.stateOf(row.id, stamp))
  useLayoutEffect(() => content && projector.source.show(row.id, content), [content])
  if (!instance) return <GoneCard post={row.post} />
  return (
    <>
      <Banner>{error}</Banner>
      <GadgetCard
        instance={instance}
        source={projector.source}
        tags={<ChangeTag {...props} />}
        actions={<Actions {...props} stamp={stamp} />}
      />
    </>
  )
}

export function PastRow(props: PastProps): VNode {
  const { post } = props.row
  if (post.gone) return <GoneCard post={post} />
  return post.kind === 'gadget' ? <PastGadget {...props} /> : <PastMessage {...props} />
}
