import { guarded } from '../core/callbacks.ts'
import type { Gadget } from '../gadget.ts'
import { type StateCallback, StateSlot, type WaveState } from './state.ts'

export class WaveParticipant {
  constructor(
    readonly id_ = '',
    readonly displayName_ = '',
    readonly thumbnailUrl_ = '',
  ) {}

  getId(): string {
    return this.id_
  }

  getDisplayName(): string {
    return this.displayName_
  }

  getThumbnailUrl(): string {
    return this.thumbnailUrl_
  }
}

type ParticipantCallback = (participants: WaveParticipant[]) => void

/** Each kind of callback has one slot: a second call replaces the first, and `null` clears it. */
export interface Wave {
  isInWaveContainer(): boolean
  getTime(): number
  getState(): WaveState | null
  getViewer(): WaveParticipant | null
  getHost(): WaveParticipant | null
  getParticipants(): WaveParticipant[]
  getParticipantById(id: string): WaveParticipant | undefined
  setStateCallback(callback: StateCallback | null, context?: unknown): void
  setParticipantCallback(callback: ParticipantCallback | null, context?: unknown): void
}

export interface People {
  all: WaveParticipant[]
  viewerId: string
  hostId: string
}

/** The `wave` global, and the entry points that feed it state and participants. */
export interface WaveParts {
  wave: Wave
  sharedState: StateSlot
  receivePeople(people: People): void
}

/** Implements Google Wave's API over a `Gadget`. Until `ready` resolves, it has no state and no participants. */
export function createWave(ready: Promise<Gadget>): WaveParts {
  let gadget: Gadget | undefined
  let people: People | undefined
  /** The viewer of a published page, who is not among the people. */
  let visitor: WaveParticipant | undefined
  let onParticipants: { callback: ParticipantCallback; context: unknown } | undefined

  // Viewers' writes are dropped silently: old gadgets write from their callbacks, and cannot handle a refusal.
  const sharedState: StateSlot = new StateSlot((delta) => {
    if (!gadget) void ready.then(() => sharedState.submit(delta))
    else if (gadget.canWrite()) void gadget.submitDelta(new Map(delta))
  })
  const byId = (id: string | undefined): WaveParticipant | undefined =>
    people?.all.find(({ id_ }) => id_ === id)
  const notifyParticipants = (): void =>
    guarded(() => people && onParticipants?.callback.call(onParticipants.context, [...people.all]))

  function receivePeople(latest: People): void {
    people = latest
    // Some gadgets list people from the state callback alone.
    if (onParticipants) notifyParticipants()
    else sharedState.notify({})
  }

  // Gadgets expect the people first, while there is no state yet.
  void ready.then((connected) => {
    gadget = connected
    visitor = new WaveParticipant(connected.viewer.id, connected.viewer.name, connected.viewer.avatar)
    connected.onParticipants((participants) => {
      const all = participants.map(({ id, name, avatar }) => new WaveParticipant(id, name, avatar))
      receivePeople({ all, viewerId: connected.viewer.id, hostId: connected.addedBy })
    })
    connected.onState((_, changes) => sharedState.receive(changes))
  })

  const isFramed = parent !== window
  const wave: Wave = {
    isInWaveContainer: () => isFramed,
    getTime: () => Date.now(),
    getState: () => sharedState.state,
    getViewer: () => byId(people?.viewerId) ?? visitor ?? null,
    getHost: () => byId(people?.hostId) ?? null,
    getParticipants: () => [...(people?.all ?? [])],
    getParticipantById: byId,
    setStateCallback: (callback, context) => sharedState.setCallback(callback, context),
    setParticipantCallback(callback, context) {
      onParticipants = callback ? { callback, context } : undefined
      notifyParticipants()
    },
  }
  return { wave, sharedState, receivePeople }
}
