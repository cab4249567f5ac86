import type { Gadget } from 'wavehost/sdk'
import type { Controller } from './controller.ts'
import { MAX_SHAPES, type Shape } from './shape-store.ts'
import type { Kind } from './shapes.ts'
import type { Place } from './sphere.ts'

export const KIND_NAMES: Record<Kind, string> = { point: 'Point', line: 'Line', area: 'Area' }

export function titleOf({ label, kind }: Shape): string {
  return label || `Unnamed ${kind}`
}

export function nameOf({ viewer, participants }: Gadget, id: string): string {
  return id === viewer.id
    ? 'you'
    : (participants.find((one) => one.id === id)?.name ?? 'someone who has left')
}

export function formatPlace([longitude, latitude]: Place, locale: string): string {
  const degrees = (value: number): string =>
    Math.abs(value).toLocaleString(locale, { maximumFractionDigits: 1 })
  return `${degrees(latitude)}° ${latitude < 0 ? 'S' : 'N'}, ${degrees(longitude)}° ${longitude < 0 ? 'W' : 'E'}`
}

/** What to do next. */
export function guidanceFor(gadget: Gadget, controller: Controller): string {
  const { draft, selected } = controller.interaction
  const shape = controller.store.find(selected)
  if (gadget.isPlayback) return 'This is the globe as it was.'
  if (!gadget.canWrite()) return 'You can look around, but not make changes.'
  if (controller.notice) return controller.notice
  if (draft?.kind === 'point') return 'Pick a place on the globe.'
  if (draft?.path.length === 0) return `Pick the ${draft.kind}’s first corner.`
  if (draft) return `Pick corner ${draft.path.length + 1}${controller.canFinish ? ', or finish' : ''}.`
  if (shape)
    return shape.kind === 'point'
      ? 'Drag the point to move it.'
      : `Drag the ${shape.kind} or one of its corners.`
  if (controller.store.isFull) return `The globe is full: it shows ${MAX_SHAPES} shapes.`
  return controller.store.shapes.length > 0
    ? 'Add a shape, or select one to change it.'
    : 'Add a point, a line or an area.'
}
