import { guarded } from '../core/errors.ts'
import type { Gadget } from '../index.ts'
import { receive, type WaveDelta, WaveState } from './state.ts'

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

type StateCallback = (state: WaveState, delta: WaveDelta) => void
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

/** Google Wave's names for the core. Until `ready`, there is no state and there are no people. */
export function createWave(ready: Promise<Gadget>): Wave {
  let gadget: Gadget | undefined
  let state: WaveState | null = null
  let participants: WaveParticipant[] = []
  let onState: StateCallback | undefined
  let onParticipants: ParticipantCallback | undefined

  const byId = (id: string | undefined): WaveParticipant | undefined =>
    participants.find(({ id_ }) => id_ === id)
  const tellState = (delta: WaveDelta): void => guarded(() => state && onState?.(state, delta))
  const tellParticipants = (): void => guarded(() => gadget && onParticipants?.(participants))

  // Gadgets expect the people first, while there is no state yet.
  void ready.then((connected) => {
    gadget = connected
    connected.onParticipants((people) => {
      participants = people.map(({ id, name, avatar }) => new WaveParticipant(id, name, avatar))
      // Some gadgets list people from the state callback alone.
      if (onParticipants) tellParticipants()
      else tellState({})
    })
    connected.onState((_, changes) => {
      state ??= new WaveState((delta) => void connected.submitDelta(delta))
      tellState(receive(state, changes))
    })
  })

  return {
    isInWaveContainer: () => parent !== window,
    getTime: () => Date.now(),
    getState: () => state,
    getViewer: () => byId(gadget?.viewer.id) ?? null,
    getHost: () => byId(gadget?.addedBy) ?? null,
    getParticipants: () => participants,
    getParticipantById: byId,
    setStateCallback(callback, context) {
      onState = callback?.bind(context)
      tellState({ ...state?.state_ })
    },
    setParticipantCallback(callback, context) {
      onParticipants = callback?.bind(context)
      tellParticipants()
    },
  }
}
