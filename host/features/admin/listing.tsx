import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useLoaded } from '../../ui/async.ts'
import { Banner, NotLoaded } from '../../ui/states.tsx'

/** Waits for an API call that changes an item, and then reloads the list. */
export type Change = (call: Promise<unknown>) => Promise<void>

interface ListProps<Item> {
  name: string
  load(input: { query: { q: string; after: number } }): Promise<{ items: Item[]; next?: string }>
  row(item: Item, change: Change): VNode
}

interface PageProps<Item> extends ListProps<Item> {
  q: string
  /** The offset of each page up to this one, for going back. */
  starts: number[]
  onPageChange(starts: number[]): void
}

function Page<Item>({ load, row, q, starts, onPageChange }: PageProps<Item>): VNode {
  const start = starts.at(-1) ?? 0
  const listing = useLoaded(() => load({ query: { q, after: start } }))
  if (!listing.value) return <NotLoaded loaded={listing} />
  const { items, next } = listing.value
  const change: Change = (call) => call.then(listing.reload)
  return (
    <>
      <Banner>{listing.error}</Banner>
      {items.length === 0 ? (
        <p class="empty">{q ? 'Nothing has that text.' : 'There is nothing here yet.'}</p>
      ) : (
        <ul class="card rows">{items.map((item) => row(item, change))}</ul>
      )}
      <div class="row end">
        {starts.length > 0 && (
          <button type="button" onClick={() => onPageChange(starts.slice(0, -1))}>
            Newer
          </button>
        )}
        {next !== undefined && (
          <button type="button" onClick={() => onPageChange([...starts, start + items.length])}>
            Older
          </button>
        )}
      </div>
    </>
  )
}

/** One of the admin's lists, a page at a time. */
export function List<Item>({ isSearchable, ...list }: ListProps<Item> & { isSearchable?: boolean }): VNode {
  const [{ q, starts }, setPlace] = useState({ q: '', starts: [] as number[] })
  return (
    <>
      {isSearchable && (
        <search class="row">
          <input
            type="search"
            aria-label={`Search ${list.name}`}
            placeholder={`Search ${list.name}`}
            maxLength={200}
            value={q}
            onInput={({ currentTarget }) => setPlace({ q: currentTarget.value, starts: [] })}
          />
        </search>
      )}
      <Page
        key={`${starts} ${q}`}
        {...list}
        q={q}
        starts={starts}
        onPageChange={(starts) => setPlace({ q, starts })}
      />
    </>
  )
}
