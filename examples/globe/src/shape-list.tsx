import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import type { Camera } from './cesium/camera.ts'
import type { Controller } from './controller.ts'
import { ShapeEditor } from './shape-editor.tsx'
import type { Shape } from './shape-store.ts'
import { middleOf } from './sphere.ts'
import { KindIcon } from './tools.tsx'
import { formatPlace, KIND_NAMES, nameOf, titleOf } from './wording.ts'

interface ListProps {
  controller: Controller
  /** Absent while there is no globe. */
  camera: Camera | undefined
}

function Row({ controller, camera, shape }: ListProps & { shape: Shape }): VNode {
  const gadget = useGadget()
  const row = useRef<HTMLLIElement>(null)
  const isSelected = controller.interaction.selected === shape.id
  const placer = controller.store.placerOf(shape.id)
  const mover = controller.store.moverOf(shape.id)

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
          onClick={() => controller.select(isSelected ? undefined : shape.id)}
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
        {camera && (
          <button
            type="button"
            class="quiet"
            aria-label={`Fly to ${titleOf(shape)}`}
            onClick={() => camera.flyTo(shape.path)}
          >
            Fly to
          </button>
        )}
      </div>
      {isSelected && (
        <div class="details">
          <small>{formatPlace(middleOf(shape.path), gadget.locale)}</small>
          {gadget.canWrite() && <ShapeEditor controller={controller} camera={camera} shape={shape} />}
        </div>
      )}
    </li>
  )
}

export function ShapeList({ controller, camera }: ListProps): VNode {
  const { shapes } = controller.store
  if (shapes.length === 0) return <p class="empty">Nothing has been placed yet.</p>
  return (
    <ul aria-label="Shapes">
      {shapes.map((shape) => (
        <Row key={shape.id} controller={controller} camera={camera} shape={shape} />
      ))}
    </ul>
  )
}
