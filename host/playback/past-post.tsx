import { useComputed } from '@preact/signals'
import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { Row } from '../../protocol/posts.ts'
import { atLeast } from '../../protocol/roles.ts'
import { api, messageOf } from '../api.ts'
import type { Desk } from '../conversation/desk.ts'
import { elementOf } from '../conversation/flow.tsx'
import { GoneCard, MessageCard } from '../conversation/message-card.tsx'
import { erasure } from '../conversation/post-menu.tsx'
import { RichText } from '../conversation/rich-text.tsx'
import { GadgetCard } from '../frames/gadget-card.tsx'
import { ConfirmButton } from '../ui/dialog.tsx'
import { Menu } from '../ui/menu.tsx'
import { Banner } from '../ui/states.tsx'
import { counted } from '../ui/wording.ts'
import type { PastPost, Projector } from './projector.ts'

export interface PastProps {
  desk: Desk
  projector: Projector
  row: Row
  /** Ends playback at a post, with something to say about it. */
  onRestored(id: string, note: string | undefined): void
}

/** What a post held, once it is near the screen. Until the next arrives, the last stays. */
function usePast<Content>(
  { id, post }: Row,
  load: (id: string, post: PastPost) => Promise<Content>,
): { content?: Content; error?: string } {
  const [state, setState] = useState<{ content?: Content; error?: string }>({})
  useEffect(() => {
    let isWanted = true
    const nearing = new IntersectionObserver(
      (entries) => {
        if (!entries.some(({ isIntersecting }) => isIntersecting)) return
        nearing.disconnect()
        load(id, post as PastPost).then(
          (content) => isWanted && setState({ content }),
          (error: unknown) => isWanted && setState({ error: messageOf(error) }),
        )
      },
      { rootMargin: '50% 0px' },
    )
    nearing.observe(elementOf(id) as Element)
    return () => {
      isWanted = false
      nearing.disconnect()
    }
  }, [post])
  return state
}

function Actions({ desk, projector, row, onRestored }: PastProps): VNode {
  const { kind, version, isCurrent } = row.post as PastPost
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
      {!isCurrent && atLeast(desk.role.value, 'editor') && (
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
  const { content, error } = usePast(row, (id, post) => projector.bodyOf(id, post))
  return (
    <MessageCard
      post={row.post}
      cast={desk.replica.cast.value}
      tags={<ChangeTag {...props} />}
      actions={<Actions {...props} />}
    >
      <Banner>{error}</Banner>
      <RichText body={content ?? []} setting={desk.setting} />
    </MessageCard>
  )
}

function PastGadget(props: PastProps): VNode {
  const { projector, row } = props
  const instance = projector.moment.peek()?.instances.find(({ id }) => id === row.id)
  const { content, error } = usePast(row, (id, post) => projector.stateOf(id, post))
  useLayoutEffect(() => content && projector.source.show(row.id, content), [content])
  if (!instance) return <GoneCard post={row.post} />
  return (
    <>
      <Banner>{error}</Banner>
      <GadgetCard
        instance={instance}
        source={projector.source}
        tags={<ChangeTag {...props} />}
        actions={<Actions {...props} />}
      />
    </>
  )
}

export function PastRow(props: PastProps): VNode {
  const { post } = props.row
  if (post.gone) return <GoneCard post={post} />
  return post.kind === 'gadget' ? <PastGadget {...props} /> : <PastMessage {...props} />
}
