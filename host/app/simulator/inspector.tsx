import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { formatSize } from '../../../protocol/limits.ts'
import type { SimulatedPerson } from '../../../protocol/routes/simulator.ts'
import { sizeOfEntry } from '../../../protocol/state.ts'
import { counted } from '../../ui/wording.ts'
import { saved } from './server-state.ts'

const MAX_ROWS = 200
const MAX_CHANGES = 10
const MAX_CHARACTERS = 300

/** Shows the NUL that begins the platform's own keys, and puts a name in place of each person's id. */
function Text({ text, people }: { text: string; people: SimulatedPerson[] }): VNode {
  const start =
    text.slice(0, MAX_CHARACTERS).replaceAll('\0', '\\0') + (text.length > MAX_CHARACTERS ? '…' : '')
  const parts = start.split(new RegExp(`(${people.map(({ id }) => id).join('|')})`))
  return (
    <code>
      {parts.map((part, index) =>
        index % 2 === 0 ? (
          part
        ) : (
          <abbr key={index} title={part}>
            {people.find(({ id }) => id === part)?.name}
          </abbr>
        ),
      )}
    </code>
  )
}

/** The state and its deltas as the server has them, whatever each person sees. */
export function Inspector({ people }: { people: SimulatedPerson[] }): VNode {
  const { state, deltas } = saved.value
  const [filter, setFilter] = useState('')
  const nameOf = (author: string | undefined): string | undefined =>
    people.find(({ id }) => id === author)?.name
  const entries = [...state.values()]
  const found = entries.filter(([key, value]) => key.includes(filter) || value.includes(filter))
  const size = entries.reduce((sum, [key, value]) => sum + sizeOfEntry(key, value), 0)

  return (
    <div class="inspector">
      <section class="card" aria-label="State">
        <header class="row">
          <h2>State</h2>
          <span class="hint">
            {counted(state.size, 'key')}, {formatSize(size)}
          </span>
          <input
            type="search"
            aria-label="Filter the state"
            placeholder="Filter"
            onInput={({ currentTarget }) => setFilter(currentTarget.value)}
          />
        </header>
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls, so the keyboard must reach it. */}
        <div tabIndex={0}>
          <table hidden={found.length === 0}>
            <thead>
              <tr>
                <th>Key</th>
                <th>Value</th>
                <th>Author</th>
              </tr>
            </thead>
            <tbody>
              {found.slice(0, MAX_ROWS).map(([key, value, author]) => (
                <tr key={key}>
                  <td>
                    <Text text={key} people={people} />
                  </td>
                  <td>
                    <Text text={value} people={people} />
                  </td>
                  <td>{nameOf(author)}</td>
                </tr>
              ))}
            </tbody>
          </table>
          {found.length > MAX_ROWS && (
            <p class="empty">And {found.length - MAX_ROWS} more. Filter to find them.</p>
          )}
          {found.length === 0 && (
            <p class="empty">{state.size > 0 ? 'No key or value holds that.' : 'The state is empty.'}</p>
          )}
        </div>
      </section>
      <section class="card" aria-label="Deltas">
        <header class="row">
          <h2>Deltas</h2>
          <span class="hint">As the server saved them, newest first</span>
        </header>
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls, so the keyboard must reach it. */}
        <div tabIndex={0}>
          <table hidden={deltas.length === 0}>
            <thead>
              <tr>
                <th>Version</th>
                <th>Changes</th>
                <th>Author</th>
              </tr>
            </thead>
            <tbody>
              {deltas.map(({ version, author, changes }) => (
                <tr key={version}>
                  <td>{version}</td>
                  <td>
                    {changes.slice(0, MAX_CHANGES).map(([key, value]) => (
                      <p key={key}>
                        <Text text={key} people={people} />{' '}
                        {value === null ? (
                          'deleted'
                        ) : (
                          <>
                            = <Text text={value} people={people} />
                          </>
                        )}
                      </p>
                    ))}
                    {changes.length > MAX_CHANGES && `and ${changes.length - MAX_CHANGES} more`}
                  </td>
                  <td>{nameOf(author)}</td>
                </tr>
              ))}
            </tbody>
          </table>
          {deltas.length === 0 && <p class="empty">Nobody has submitted a delta yet.</p>}
        </div>
      </section>
    </div>
  )
}
