import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Person } from '../../../protocol/outline.ts'
import { upload } from '../../client/api.ts'
import { PolicyRefusal, usePolicyRefusal } from '../../features/access/policy.tsx'
import { Starters, startWave } from '../../features/gallery/starters.tsx'
import { Inbox } from '../../features/inbox/inbox.tsx'
import { SearchResults } from '../../features/inbox/search.tsx'
import { useAction } from '../../ui/async.ts'
import { FileButton } from '../../ui/fields.tsx'
import { navigate } from '../../ui/navigation.tsx'
import { Banner } from '../../ui/states.tsx'

export function HomePage({ me }: { me: Person }): VNode {
  const action = useAction()
  const refusal = usePolicyRefusal('create')
  const { run, busy, error } = action
  const [imported, setImported] = useState<number>()
  // The query is kept in the history entry and not in the URL, so that Back restores it and no server logs it.
  const [query, setQuery] = useState<string>(history.state?.query ?? '')
  const isSearching = query.trim() !== ''

  const search = (query: string): void => {
    setQuery(query)
    history.replaceState({ query }, '')
  }
  const importWave = (zip: File): void =>
    run(async () => {
      setImported(0)
      const { id } = await upload('POST /waves/import', { body: zip }, setImported).finally(() =>
        setImported(undefined),
      )
      navigate(`w/${id}`)
    })

  return (
    <>
      <h1>Your waves</h1>
      {refusal ? (
        <PolicyRefusal>{refusal}</PolicyRefusal>
      ) : (
        <>
          <div class="row wrap">
            <button
              type="button"
              class="primary"
              disabled={busy}
              onClick={() => run(() => startWave('Pizza for the party', { gadget: 'pizza-vote' }))}
            >
              Start a pizza vote
            </button>
            <button type="button" disabled={busy} onClick={() => run(() => startWave('Untitled wave'))}>
              New empty wave
            </button>
            <FileButton accept=".zip" onFile={importWave}>
              Import
            </FileButton>
          </div>
          <Starters action={action} />
        </>
      )}
      {imported !== undefined && (
        <label class="row upload">
          Importing… <progress value={imported < 1 ? imported : undefined} />
        </label>
      )}
      <Banner>{error}</Banner>
      <search class="row">
        <input
          type="search"
          aria-label="Search your waves"
          placeholder="Search your waves"
          maxLength={500}
          value={query}
          onInput={({ currentTarget }) => search(currentTarget.value)}
        />
      </search>
      {isSearching && <SearchResults query={query.trim()} />}
      <Inbox me={me} isHidden={isSearching} />
    </>
  )
}
