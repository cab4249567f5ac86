import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import type { Camera } from './cesium/camera.ts'
import type { Controller } from './controller.ts'
import { MAX_LABEL_LENGTH, type Shape } from './shape-store.ts'
import { formatPlace } from './wording.ts'

interface EditorProps {
  controller: Controller
  camera: Camera | undefined
  shape: Shape
}

/** What is being typed stays as it is, whatever others do, and is saved on Enter or on leaving the field. */
function LabelField({ controller, shape }: Omit<EditorProps, 'camera'>): VNode {
  const [typed, setTyped] = useState<string>()
  function save(event: Event): void {
    event.preventDefault()
    if (typed !== undefined) controller.store.rename(shape.id, typed)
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

export function ShapeEditor({ controller, camera, shape }: EditorProps): VNode {
  const { locale } = useGadget()
  const [part, setPart] = useState('')
  const vertex = part === '' ? undefined : Number(part)
  return (
    <>
      <LabelField controller={controller} shape={shape} />
      <div class="row">
        {camera && shape.kind !== 'point' && (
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
        {camera && (
          <button type="button" onClick={() => controller.move({ id: shape.id, vertex, to: camera.centre })}>
            Move to the centre
          </button>
        )}
        <button type="button" class="quiet delete" onClick={() => controller.delete(shape.id)}>
          Delete
        </button>
      </div>
    </>
  )
}
