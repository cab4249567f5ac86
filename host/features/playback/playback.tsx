import type { VNode } from 'preact'
import { useCallback, useEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Action, Row } from '../../../protocol/posts.ts'
import type { Moment } from '../../../protocol/routes/history.ts'
import type { PeopleDirectory } from '../../client/people-directory.ts'
import { Banner, Waiting } from '../../ui/states.tsx'
import { formatTime } from '../../ui/wording.ts'
import { elementOf, Flow } from '../conversation/flow.tsx'
import { isTall, scrollToPost } from '../conversation/scrolling.ts'
import { type PastProps, PastRow } from './past-post.tsx'
import { PlaybackLoader } from './playback-loader.ts'

const STEP_MS = 500

/** A long history skips versions, so that playing it takes about a minute. */
const MAX_STEPS = 120

const VERBS: Record<Action, [toMessage: string, toGadget: string]> = {
  add: ['wrote', 'added'],
  change: ['edited', 'changed'],
  move: ['moved', 'moved'],
  remove: ['removed', 'removed'],
  restore: ['restored', 'restored'],
  erase: ['erased', 'erased'],
  repackage: ['changed', 'chose another version of'],
}

function describe({ author, action, subject, posts, instances }: Moment, directory: PeopleDirectory): string {
  const post = posts.find(([id]) => id === subject)?.[1]
  const title = instances.find(({ id }) => id === subject)?.title
  const kind = post?.kind === 'gadget' ? 'gadget' : post?.parent ? 'reply' : 'message'
  const what = title
    ? `“${title}”`
    : post?.gone === 'erased' && action !== 'erase'
      ? `a ${kind} that has been erased`
      : `a ${kind}`
  return `${directory.nameOf(author) ?? 'Someone'} ${VERBS[action][Number(kind === 'gadget')]} ${what}`
}

/**
 * Keeps a post in view while posts load their content, and so change height, after a seek. A tall post is shown from
 * its top, unless the last step was about it too, since the reader may be watching a part further down. Returns a
 * function that stops it.
 */
function keepInView(postId: string, isSameAsLast: boolean): () => void {
  const observer = new ResizeObserver(() => {
    const post = elementOf(postId)
    if (post) scrollToPost(post, isTall(post) && !isSameAsLast ? 'start' : 'nearest')
  })
  observer.observe(document.body)
  setTimeout(() => observer.disconnect(), STEP_MS)
  return () => observer.disconnect()
}

function Controls({
  loader,
  moment,
  directory,
}: {
  loader: PlaybackLoader
  moment: Moment
  directory: PeopleDirectory
}): VNode {
  const [isPlaying, setPlaying] = useState(false)
  const { last } = moment
  const at = loader.wanted.value ?? moment.version
  const description = `${describe(moment, directory)}, ${formatTime(moment.time)}`

  useEffect(() => {
    if (!isPlaying) return undefined
    if (moment.version >= last) return void setPlaying(false)
    const timer = setTimeout(
      () => loader.seek(Math.min(last, moment.version + Math.ceil(last / MAX_STEPS))),
      STEP_MS,
    )
    return () => clearTimeout(timer)
  }, [isPlaying, moment])

  const seek = (version: number): void => {
    setPlaying(false)
    void loader.seek(Math.max(1, Math.min(last, version)))
  }
  const play = async (): Promise<void> => {
    if (!isPlaying && at >= last) await loader.seek(1)
    setPlaying(!isPlaying)
  }

  return (
    <>
      <p role="status">
        <bdi>{describe(moment, directory)}</bdi>
        <span class="hint">
          {formatTime(moment.time)} · Version {moment.version.toLocaleString()} of {last.toLocaleString()}
        </span>
      </p>
      <input
        type="range"
        aria-label="Version"
        aria-valuetext={description}
        min={1}
        max={last}
        value={at}
        ref={useCallback((slider: HTMLInputElement | null) => slider?.focus({ preventScroll: true }), [])}
        onInput={({ currentTarget }) => seek(currentTarget.valueAsNumber)}
      />
      <button type="button" aria-label="Step back" onClick={() => seek(at - 1)}>
        ‹
      </button>
      <button type="button" class="play" onClick={play}>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <button type="button" aria-label="Step forward" onClick={() => seek(at + 1)}>
        ›
      </button>
    </>
  )
}

/**
 * Shows the wave's past. Gadgets run in new, read-only frames, so that a past state cannot be written to the live
 * wave.
 */
export function Playback({
  conversation,
  onRestored,
  onClose,
}: Pick<PastProps, 'conversation' | 'onRestored'> & { onClose(): void }): VNode {
  const loader = useMemo(() => new PlaybackLoader(conversation.replica), [])
  const draw = useCallback(
    (row: Row) => <PastRow conversation={conversation} loader={loader} row={row} onRestored={onRestored} />,
    [],
  )
  const moment = loader.moment.value
  const error = loader.error.value
  const isOffline = conversation.replica.isOffline.value
  // Loads when playback opens, and again after an error when the server is back.
  useEffect(() => {
    if (!moment || (error && !isOffline)) void loader.seek(loader.wanted.peek())
  }, [isOffline])
  const lastSubject = useRef<string | undefined>(undefined)
  useEffect(() => {
    const isSameAsLast = moment?.subject === lastSubject.current
    lastSubject.current = moment?.subject
    return moment && keepInView(moment.subject, isSameAsLast)
  }, [moment])

  return (
    <>
      <section
        class="card playback"
        aria-label="Playback"
        onKeyDown={({ key }) => key === 'Escape' && onClose()}
      >
        {moment && (
          <Controls loader={loader} moment={moment} directory={conversation.replica.directory.value} />
        )}
        <button type="button" class="primary" onClick={onClose}>
          Back to now
        </button>
        <Banner action="Try again" onAction={() => loader.seek(loader.wanted.peek())}>
          {error}
        </Banner>
      </section>
      {!moment && !error && <Waiting>Loading…</Waiting>}
      <Flow rows={loader.rows.value} target={moment?.subject} draw={draw} />
    </>
  )
}
