import type { VNode } from 'preact'
import { useCallback, useEffect, useMemo, useRef, useState } from 'preact/hooks'
import type { Moment } from '../../../protocol/api.ts'
import type { Action, Row } from '../../../protocol/posts.ts'
import type { Cast } from '../../client/people-directory.ts'
import { Banner, Waiting } from '../../ui/states.tsx'
import { formatTime } from '../../ui/wording.ts'
import { elementOf, Flow } from '../conversation/flow.tsx'
import { isTall, scrollToPost } from '../conversation/scrolling.ts'
import { type PastProps, PastRow } from './past-post.tsx'
import { Projector } from './playback-loader.ts'

const STEP_MS = 500

/** A long history plays in strides, so that it takes about a minute. */
const MOST_STEPS = 120

const VERBS: Record<Action, [toMessage: string, toGadget: string]> = {
  add: ['wrote', 'added'],
  change: ['edited', 'changed'],
  move: ['moved', 'moved'],
  remove: ['removed', 'removed'],
  restore: ['restored', 'restored'],
  erase: ['erased', 'erased'],
  repackage: ['changed', 'chose another version of'],
}

function describe({ author, action, subject, posts, instances }: Moment, cast: Cast): string {
  const post = posts.find(([id]) => id === subject)?.[1]
  const title = instances.find(({ id }) => id === subject)?.title
  const kind = post?.kind === 'gadget' ? 'gadget' : post?.parent ? 'reply' : 'message'
  const what = title
    ? `“${title}”`
    : post?.gone === 'erased' && action !== 'erase'
      ? `a ${kind} that has been erased`
      : `a ${kind}`
  return `${cast.nameOf(author) ?? 'Someone'} ${VERBS[action][Number(kind === 'gadget')]} ${what}`
}

/**
 * Posts get their content, and so their height, a little after a seek. A tall one shows from its top, unless the
 * last step was about it too, and the reader may be watching a part further down. Returns a way to stop.
 */
function keepInView(postId: string, isSameAsLast: boolean): () => void {
  const settling = new ResizeObserver(() => {
    const post = elementOf(postId)
    if (post) scrollToPost(post, isTall(post) && !isSameAsLast ? 'start' : 'nearest')
  })
  settling.observe(document.body)
  setTimeout(() => settling.disconnect(), STEP_MS)
  return () => settling.disconnect()
}

function Controls({ projector, moment, cast }: { projector: Projector; moment: Moment; cast: Cast }): VNode {
  const [isPlaying, setPlaying] = useState(false)
  const { last } = moment
  const at = projector.wanted.value ?? moment.version
  const told = `${describe(moment, cast)}, ${formatTime(moment.time)}`

  useEffect(() => {
    if (!isPlaying) return undefined
    if (moment.version >= last) return void setPlaying(false)
    const timer = setTimeout(
      () => projector.seek(Math.min(last, moment.version + Math.ceil(last / MOST_STEPS))),
      STEP_MS,
    )
    return () => clearTimeout(timer)
  }, [isPlaying, moment])

  const seek = (version: number): void => {
    setPlaying(false)
    void projector.seek(Math.max(1, Math.min(last, version)))
  }
  const play = async (): Promise<void> => {
    if (!isPlaying && at >= last) await projector.seek(1)
    setPlaying(!isPlaying)
  }

  return (
    <>
      <p role="status">
        <bdi>{describe(moment, cast)}</bdi>
        <span class="hint">
          {formatTime(moment.time)} · Version {moment.version.toLocaleString()} of {last.toLocaleString()}
        </span>
      </p>
      <input
        type="range"
        aria-label="Version"
        aria-valuetext={told}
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

/** The wave as it was. Its gadgets run in frames of their own, so nothing that they learn of the past can reach the present. */
export function Playback({
  desk,
  onRestored,
  onClose,
}: Pick<PastProps, 'desk' | 'onRestored'> & { onClose(): void }): VNode {
  const projector = useMemo(() => new Projector(desk.replica), [])
  const draw = useCallback(
    (row: Row) => <PastRow desk={desk} projector={projector} row={row} onRestored={onRestored} />,
    [],
  )
  const [moment, error] = [projector.moment.value, projector.error.value]
  const isOffline = desk.replica.isOffline.value
  // As it opens, and again when the server is back.
  useEffect(() => {
    if (!moment || (error && !isOffline)) void projector.seek(projector.wanted.peek())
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
        {moment && <Controls projector={projector} moment={moment} cast={desk.replica.cast.value} />}
        <button type="button" class="primary" onClick={onClose}>
          Back to now
        </button>
        <Banner action="Try again" onAction={() => projector.seek(projector.wanted.peek())}>
          {error}
        </Banner>
      </section>
      {!moment && !error && <Waiting>Loading…</Waiting>}
      <Flow rows={projector.rows.value} target={moment?.subject} draw={draw} />
    </>
  )
}
