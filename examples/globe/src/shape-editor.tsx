import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import { MAX_LABEL_LENGTH, type Shape } from './atlas.ts'
import type { Lens } from './cesium/lens.ts'
import type { Desk } from './desk.ts'
import { formatPlace } from './wording.ts'

interface EditorProps {
  desk: Desk
  lens: Lens | undefined
  shape: Shape
}

/** What is being typed stays as it is, whatever others do, and is saved on Enter or on leaving the field. */
function LabelField({ desk, shape }: Omit<EditorProps, 'lens'>): VNode {
  const [typed, setTyped] = useState<string>()
  function save(event: Event): void {
    event.preventDefault()
    if (typed !== undefined) desk.atlas.rename(shape.id, typed)
    setTyped(undefined)
  }
  return (
    <form onSubmit={save}>
      <label>
        Label
        <input
          dir="auto"
          enterKeyHint="done"
          maxLength={MAX_LABEL_LENGTH}
          value={typed ?? shape.label}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onBlur={save}
        />
      </label>
    </form>
  )
}

export function ShapeEditor({ desk, lens, shape }: EditorProps): VNode {
  const { locale } = useGadget()
  const [part, setPart] = useState('')
  const vertex = part === '' ? undefined : Number(part)
  return (
    <>
      <LabelField desk={desk} shape={shape} />
      <div class="row">
        {lens && shape.kind !== 'point' && (
          <select
            aria-label="What to move"
            value={part}
            onChange={({ currentTarget }) => setPart(currentTarget.value)}
          >
            <option value="">The whole {shape.kind}</option>
            {shape.path.map((place, index) => (
              <option key={index} value={index}>
                Corner {index + 1}: {formatPlace(place, locale)}
              </option>
            ))}
          </select>
        )}
        {lens && (
          <button type="button" onClick={() => desk.move({ id: shape.id, vertex, to: lens.centre })}>
            Move to the centre
          </button>
        )}
        <button type="button" class="quiet delete" onClick={() => desk.delete(shape.id)}>
          Delete
        </button>
      </div>
    </>
  )
}
