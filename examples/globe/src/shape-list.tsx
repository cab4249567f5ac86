import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import type { Shape } from './atlas.ts'
import type { Lens } from './cesium/lens.ts'
import type { Desk } from './desk.ts'
import { ShapeEditor } from './shape-editor.tsx'
import { middleOf } from './sphere.ts'
import { KindIcon } from './tools.tsx'
import { formatPlace, KIND_NAMES, nameOf, titleOf } from './wording.ts'

interface ListProps {
  desk: Desk
  /** Absent while there is no globe. */
  lens: Lens | undefined
}

function Row({ desk, lens, shape }: ListProps & { shape: Shape }): VNode {
  const gadget = useGadget()
  const row = useRef<HTMLLIElement>(null)
  const isSelected = desk.work.selected === shape.id
  const placer = desk.atlas.placerOf(shape.id)
  const mover = desk.atlas.moverOf(shape.id)

  // This scrolls the list alone. scrollIntoView would also move the wave, and the globe from under the pointer.
  useLayoutEffect(() => {
    const item = row.current
    const list = row.current?.parentElement
    if (!isSelected || !item || !list) return
    const least = item.offsetTop + item.offsetHeight - list.clientHeight
    list.scrollTop = Math.min(item.offsetTop, Math.max(list.scrollTop, least))
  }, [isSelected])

  return (
    <li ref={row} class={isSelected ? 'selected' : undefined}>
      <div class="summary">
        <button
          type="button"
          aria-expanded={isSelected}
          onClick={() => desk.select(isSelected ? undefined : shape.id)}
        >
          <KindIcon kind={shape.kind} />
          <span>
            <bdi>{titleOf(shape)}</bdi>
            <small>
              {KIND_NAMES[shape.kind]} placed by <bdi>{nameOf(gadget, placer ?? gadget.viewer.id)}</bdi>
              {mover && mover !== placer && (
                <>
                  , moved by <bdi>{nameOf(gadget, mover)}</bdi>
                </>
              )}
            </small>
          </span>
        </button>
        {lens && (
          <button
            type="button"
            class="quiet"
            aria-label={`Fly to ${titleOf(shape)}`}
            onClick={() => lens.flyTo(shape.path)}
          >
            Fly to
          </button>
        )}
      </div>
      {isSelected && (
        <div class="details">
          <small>{formatPlace(middleOf(shape.path), gadget.locale)}</small>
          {gadget.canWrite() && <ShapeEditor desk={desk} lens={lens} shape={shape} />}
        </div>
      )}
    </li>
  )
}

export function ShapeList({ desk, lens }: ListProps): VNode {
  const { shapes } = desk.atlas
  if (shapes.length === 0) return <p class="empty">Nothing has been placed yet.</p>
  return (
    <ul aria-label="Shapes">
      {shapes.map((shape) => (
        <Row key={shape.id} desk={desk} lens={lens} shape={shape} />
      ))}
    </ul>
  )
}
