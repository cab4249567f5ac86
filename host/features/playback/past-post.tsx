import { useComputed } from '@preact/signals'
import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { Row } from '../../../protocol/posts.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { api } from '../../client/api.ts'
import { GadgetCard } from '../../frames/card/gadget-card.tsx'
import { formatOf } from '../../frames/formats/index.ts'
import { useLoader } from '../../ui/async.ts'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { Menu } from '../../ui/menu.tsx'
import { Banner } from '../../ui/states.tsx'
import { watchNearViewport, whenNearViewport } from '../../ui/viewport.ts'
import { counted } from '../../ui/wording.ts'
import type { ConversationState } from '../conversation/conversation-state.ts'
import { elementOf } from '../conversation/flow.tsx'
import { GoneCard, MessageCard } from '../conversation/message-card.tsx'
import { eraseChoice } from '../conversation/post-menu.tsx'
import { RichText } from '../conversation/rich-text.tsx'
import type { PlaybackLoader, PostVersion } from './playback-loader.ts'

export interface PastProps {
  conversation: ConversationState
  loader: PlaybackLoader
  row: Row
  /** Closes playback and goes to the restored post, with a note to show there. */
  onRestored(id: string, note: string | undefined): void
}

interface PastContent<Content> {
  postVersion?: PostVersion
  content?: Content
  error?: string
}

const NEAR_SCREENS = 0.25

/**
 * Loads a post's past content. Only posts near the viewport follow the slider, and the last content stays until the
 * next has loaded.
 */
function usePastContent<Content>(
  { loader, row: { id } }: PastProps,
  load: (postVersion: PostVersion) => Promise<Content>,
): PastContent<Content> {
  const contentLoader = useLoader<PastContent<Content>>()
  const { value, error } = contentLoader.state.value
  const past: PastContent<Content> = error ? { error } : (value ?? {})
  const [isNear, setNear] = useState(false)
  const postVersion = isNear ? loader.postVersions.value.get(id) : undefined
  useEffect(() => watchNearViewport(elementOf(id) as Element, NEAR_SCREENS, setNear), [])
  useLayoutEffect(() => {
    if (
      !postVersion ||
      (postVersion.version === past.postVersion?.version &&
        postVersion.isCurrent === past.postVersion.isCurrent)
    )
      return undefined
    // Nearness is checked again, since the seek may be about to scroll elsewhere.
    const stop = whenNearViewport(elementOf(id) as Element, NEAR_SCREENS, () => {
      void contentLoader.load(async () => ({ postVersion, content: await load(postVersion) }))
    })
    return () => {
      contentLoader.discardPending()
      stop()
    }
  }, [postVersion?.version, postVersion?.isCurrent])
  return past
}

function Actions({
  conversation,
  loader,
  row,
  onRestored,
  postVersion,
}: PastProps & Pick<PastContent<unknown>, 'postVersion'>): VNode {
  const { kind } = row.post
  const { version = 0, isCurrent = true } = postVersion ?? {}
  const instance = conversation.instances.value.get(row.id)
  const isRestorable = !instance || !formatOf(instance).isAppendOnly
  async function restore(): Promise<void> {
    const { path, parameters } = conversation.addressOf(row)
    const { skipped } = await api(`POST ${path}/restore`, { ...parameters, body: { version } })
    onRestored(
      row.id,
      skipped > 0
        ? `Restored, but for ${counted(skipped, 'entry', 'entries')} that only others may change.`
        : undefined,
    )
  }
  return (
    <>
      {!isCurrent && isRestorable && atLeast(conversation.role.value, 'editor') && (
        <ConfirmButton
          label="Restore"
          question={`Restore this ${kind}?`}
          consequence={`It will be as shown here, as a new change in your name.${kind === 'gadget' ? ' What only others may change, such as their votes, stays as it is now.' : ''}`}
          action={restore}
        />
      )}
      {conversation.role.value === 'owner' && (
        <Menu
          label={`More for this ${kind}`}
          choices={() => [eraseChoice(conversation, row, () => loader.seek(loader.wanted.peek()))]}
        />
      )}
    </>
  )
}

function ChangeTag({ loader, row }: PastProps): VNode | null {
  const isSubject = useComputed(() => loader.moment.value?.subject === row.id).value
  return isSubject ? <span class="tag news unread">This step</span> : null
}

function PastMessage(props: PastProps): VNode {
  const { conversation, loader, row } = props
  const { postVersion, content, error } = usePastContent(props, (postVersion) =>
    loader.bodyOf(row.id, postVersion),
  )
  return (
    <MessageCard
      post={row.post}
      directory={conversation.replica.directory.value}
      tags={<ChangeTag {...props} />}
      actions={<Actions {...props} postVersion={postVersion} />}
    >
      <Banner>{error}</Banner>
      <RichText body={content ?? []} lookups={conversation.lookups} />
    </MessageCard>
  )
}

function PastGadget(props: PastProps): VNode {
  const { loader, row } = props
  const instance = loader.moment.peek()?.instances.find(({ id }) => id === row.id)
  const { postVersion, content, error } = usePastContent(props, (postVersion) =>
    loader.stateOf(row.id, postVersion),
  )
  useLayoutEffect(() => content && loader.source.show(row.id, content), [content])
  if (!instance) return <GoneCard post={row.post} />
  return (
    <>
      <Banner>{error}</Banner>
      <GadgetCard
        instance={instance}
        source={loader.source}
        tags={<ChangeTag {...props} />}
        actions={<Actions {...props} postVersion={postVersion} />}
      />
    </>
  )
}

export function PastRow(props: PastProps): VNode {
  const { post } = props.row
  if (post.gone) return <GoneCard post={post} />
  return post.kind === 'gadget' ? <PastGadget {...props} /> : <PastMessage {...props} />
}
