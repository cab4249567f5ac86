import type { VNode } from 'preact'
import type { Lens } from './cesium/lens.ts'
import type { Desk } from './desk.ts'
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

export function Tools({ desk, isReady }: { desk: Desk; isReady: boolean }): VNode {
  const chosen = desk.work.draft?.kind
  function toggle(kind: Kind): void {
    if (kind === chosen) desk.cancel()
    else desk.begin(kind)
    focusGlobe()
  }
  return (
    <fieldset class="row" aria-label="Add a shape" disabled={!isReady || desk.atlas.isFull}>
      {KINDS.map((kind) => (
        <button key={kind} type="button" aria-pressed={kind === chosen} onClick={() => toggle(kind)}>
          <KindIcon kind={kind} />
          {KIND_NAMES[kind]}
        </button>
      ))}
    </fieldset>
  )
}

export function DraftControls({ desk, lens }: { desk: Desk; lens: Lens }): VNode {
  const { draft } = desk.work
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
      {draft?.kind !== 'point' && control('Finish', () => desk.finish(), !desk.canFinish)}
      {control('Place at the centre', () => desk.add(lens.centre))}
      {draft?.kind !== 'point' && control('Undo', () => desk.takeBack(), !draft?.path.length)}
      {control('Cancel', () => desk.cancel())}
    </div>
  )
}
