import type { VNode } from 'preact'
import { useEffect } from 'preact/hooks'
import type { SearchHit } from '../../../protocol/routes/inbox.ts'
import { api } from '../../client/api.ts'
import { useAction, useLoader } from '../../ui/async.ts'
import { Link } from '../../ui/navigation.tsx'
import { Banner, Waiting } from '../../ui/states.tsx'
import { Time } from '../../ui/time.tsx'

const DEBOUNCE_MS = 150

interface Results {
  query: string
  items: SearchHit[]
  next?: string
}

function Hit({ hit: { waveId, title, postId, author, time, excerpt } }: { hit: SearchHit }): VNode {
  const words = excerpt.map(({ text, isMatch }, index) => (isMatch ? <mark key={index}>{text}</mark> : text))
  return (
    <li>
      <Link to={postId ? `w/${waveId}#${postId}` : `w/${waveId}`}>
        <strong dir="auto">{postId ? title : words}</strong>
        <Time time={time} />
        {postId && (
          <span class="excerpt">
            <bdi>{author}</bdi>: <bdi>{words}</bdi>
          </span>
        )}
      </Link>
    </li>
  )
}

/** The results for the query so far. The last results stay until the next have loaded. */
export function SearchResults({ query }: { query: string }): VNode {
  const loader = useLoader<Results>()
  const more = useAction()

  useEffect(() => {
    const search = async (): Promise<Results> => ({
      ...(await api('GET /search', { query: { q: query } })),
      query,
    })
    const timer = setTimeout(() => loader.load(search), DEBOUNCE_MS)
    return () => {
      loader.discardPending()
      clearTimeout(timer)
    }
  }, [query])

  const { value: results, error } = loader.state.value
  if (error) return <Banner>{error}</Banner>
  if (!results) return <Waiting>Searching…</Waiting>
  const { items, next } = results
  const showMore = async (): Promise<void> => {
    const before = new URLSearchParams(next?.split('?')[1]).get('before') ?? undefined
    const page = await api('GET /search', { query: { q: results.query, before } })
    // The page belongs to these results only, and another search may have replaced them.
    if (loader.state.peek().value === results)
      loader.state.value = { value: { ...results, items: [...items, ...page.items], next: page.next } }
  }

  return (
    <>
      <p class={items.length > 0 ? 'visually-hidden' : 'empty'} role="status">
        {items.length > 0
          ? `${items.length}${next ? ' or more' : ''} found.`
          : `Nothing in your waves holds “${results.query}”. What is inside gadgets is not searched.`}
      </p>
      {items.length > 0 && (
        <ul class="card wave-list" aria-label="Results">
          {items.map((hit) => (
            <Hit key={`${hit.waveId}/${hit.postId}`} hit={hit} />
          ))}
        </ul>
      )}
      <Banner>{more.error}</Banner>
      {next && (
        <button type="button" onClick={() => more.run(showMore)}>
          Show more
        </button>
      )}
    </>
  )
}
