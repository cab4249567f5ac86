// The only page that other sites may frame. It sends no credentials, writes nothing, and links to no other page of
// ours.

import { batch, computed, signal } from '@preact/signals'
import { render, type VNode } from 'preact'
import { type Row, threaded } from '../../../protocol/posts.ts'
import type { RenderLookups } from '../../../protocol/rich-text/markup.ts'
import type { Published } from '../../../protocol/routes/publishing.ts'
import { ApiError, api, messageOf, setBaseUrl } from '../../client/api.ts'
import { PeopleDirectory } from '../../client/people-directory.ts'
import { poll } from '../../client/retry.ts'
import { Flow } from '../../features/conversation/flow.tsx'
import { GoneCard, MessageCard } from '../../features/conversation/message-card.tsx'
import { RichText } from '../../features/conversation/rich-text.tsx'
import { GadgetCard } from '../../frames/card/gadget-card.tsx'
import { ReadOnlySource } from '../../frames/source.ts'
import { Banner, Waiting } from '../../ui/states.tsx'

const POLL_MS = 2000

const wave = signal<Published | undefined>()
const loadError = signal<string | undefined>()
const directory = computed(() => new PeopleDirectory(wave.value ?? { participants: [], absentees: [] }))
const bodies = computed(() => new Map(wave.value?.bodies))
const source = new ReadOnlySource(
  '',
  directory,
  signal({ id: 'visitor', name: 'Visitor', avatar: 'data:,', role: 'viewer' }),
  false,
)
const lookups: RenderLookups = { nameOf: (id) => directory.peek().nameOf(id), urlOf: () => undefined }

let shownJson = ''

/**
 * The browser sends the last answer's ETag, so a wave that has not changed costs a 304. Says whether the call
 * succeeded.
 */
async function refresh(code: string): Promise<boolean> {
  if (document.hidden && shownJson) return true
  try {
    const latest = await api('GET /published/:code', { code }, { credentials: 'omit' })
    loadError.value = undefined
    const json = JSON.stringify(latest)
    if (json !== shownJson) show(latest)
    shownJson = json
    return true
  } catch (error) {
    loadError.value = messageOf(error)
    if (error instanceof ApiError && error.isFinal) {
      wave.value = undefined
      stopPolling()
    }
    return false
  }
}

function show(latest: Published): void {
  document.title = `${latest.title} · Wavehost`
  batch(() => {
    for (const [id, state] of latest.states) source.show(id, state)
    wave.value = latest
  })
}

function draw({ id, post }: Row): VNode {
  const body = bodies.peek().get(id)
  const instance = wave.peek()?.instances.find((each) => each.id === id)
  if (instance)
    return <GadgetCard instance={instance} source={source} tags={<span class="tag">View only</span>} />
  if (!body) return <GoneCard post={post} />
  return (
    <MessageCard post={post} directory={directory.peek()}>
      <RichText body={body} lookups={lookups} />
    </MessageCard>
  )
}

function Page(): VNode {
  const shown = wave.value
  return (
    <main class="published">
      {shown && <h1 class={shown.isWholeWave ? undefined : 'visually-hidden'}>{shown.title}</h1>}
      <Banner>{loadError.value}</Banner>
      {shown && <Flow rows={threaded(shown.posts)} draw={draw} />}
      {shown?.posts.length === 0 && <p class="empty">There is nothing in this wave yet.</p>}
      {!shown && !loadError.value && <Waiting>Loading…</Waiting>}
    </main>
  )
}

setBaseUrl(document.baseURI)
const code = location.pathname.replace(/\/$/, '').replace(/^.*\//, '')
const stopPolling = poll(() => refresh(code), POLL_MS)
render(<Page />, document.body)
