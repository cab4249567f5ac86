import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { SearchHit } from '../../../protocol/api.ts'
import { api, messageOf } from '../../client/api.ts'
import { useAction } from '../../ui/async.ts'
import { Link } from '../../ui/navigation.tsx'
import { Banner, Waiting } from '../../ui/states.tsx'
import { Time } from '../../ui/time.tsx'

const PAUSE_MS = 150

interface Results {
  query: string
  items: SearchHit[]
  next?: string
  error?: string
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

/** What is found for the words typed so far. The last results stay until the next have come. */
export function SearchResults({ query }: { query: string }): VNode {
  const [results, setResults] = useState<Results>()
  const more = useAction()

  useEffect(() => {
    let isWanted = true
    const timer = setTimeout(async () => {
      const page = await api<Results>('GET', `search?${new URLSearchParams({ q: query })}`).catch(
        (error: unknown) => ({
          items: [],
          error: messageOf(error),
        }),
      )
      if (isWanted) setResults({ ...page, query })
    }, PAUSE_MS)
    return () => {
      isWanted = false
      clearTimeout(timer)
    }
  }, [query])

  if (!results) return <Waiting>Searching…</Waiting>
  if (results.error) return <Banner>{results.error}</Banner>
  const { items, next } = results
  const showMore = async (): Promise<void> => {
    const page = await api<Results>('GET', `search?${next?.split('?')[1]}`)
    setResults((now) =>
      now === results ? { ...results, items: [...items, ...page.items], next: page.next } : now,
    )
  }

  return (
    <>
      <p class={items.length > 0 ? 'unseen' : 'empty'} role="status">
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
