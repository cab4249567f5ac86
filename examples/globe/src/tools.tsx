import type { VNode } from 'preact'
import type { Camera } from './cesium/camera.ts'
import type { Controller } from './controller.ts'
import { focusGlobe } from './focus.ts'
import { KINDS, type Kind } from './shapes.ts'
import { KIND_NAMES } from './wording.ts'

const ICONS: Record<Kind, string> = {
  point: 'M10 6a4 4 0 1 0 0 8a4 4 0 1 0 0-8',
  line: 'M2 15l5-9 6 7 5-9',
  area: 'M3 8l8-5 6 6-3 8-9-2z',
}

export function KindIcon({ kind }: { kind: Kind }): VNode {
  return (
    <svg class={`icon ${kind}`} viewBox="0 0 20 20" aria-hidden="true">
      <path d={ICONS[kind]} />
    </svg>
  )
}

export function Tools({ controller, isReady }: { controller: Controller; isReady: boolean }): VNode {
  const chosen = controller.interaction.draft?.kind
  function toggle(kind: Kind): void {
    if (kind === chosen) controller.cancel()
    else controller.begin(kind)
    focusGlobe()
  }
  return (
    <fieldset class="row" aria-label="Add a shape" disabled={!isReady || controller.store.isFull}>
      {KINDS.map((kind) => (
        <button key={kind} type="button" aria-pressed={kind === chosen} onClick={() => toggle(kind)}>
          <KindIcon kind={kind} />
          {KIND_NAMES[kind]}
        </button>
      ))}
    </fieldset>
  )
}

export function DraftControls({ controller, camera }: { controller: Controller; camera: Camera }): VNode {
  const { draft } = controller.interaction
  const control = (name: string, act: () => void, isDisabled = false): VNode => (
    <button
      type="button"
      class={name === 'Finish' ? 'primary' : undefined}
      disabled={isDisabled}
      onClick={() => {
        act()
        focusGlobe()
      }}
    >
      {name}
    </button>
  )
  return (
    <div class="row">
      {draft?.kind !== 'point' && control('Finish', () => controller.finish(), !controller.canFinish)}
      {control('Place at the centre', () => controller.add(camera.centre))}
      {draft?.kind !== 'point' && control('Undo', () => controller.undoVertex(), !draft?.path.length)}
      {control('Cancel', () => controller.cancel())}
    </div>
  )
}
