import type { Mode as HostMode } from '../../protocol/bridge.ts'
import { guarded, isInCallback } from '../core/callbacks.ts'
import { printJson } from '../wave/print-json.ts'
import { encodeDelta, type StateCallback, StateSlot, type WaveDelta, WaveState } from '../wave/state.ts'
import { createWave, type Wave, WaveParticipant } from '../wave/wave.ts'
import type { Context } from './context.ts'
import { parametersOf } from './util.ts'
import { waveUi } from './widgets.ts'

const Mode = { UNKNOWN: 0, VIEW: 1, EDIT: 2, DIFF_ON_OPEN: 3, PLAYBACK: 4 } as const

type ModeCallback = (mode: number) => void

class Callback {
  constructor(
    private readonly callback_: ((...given: never[]) => unknown) | null,
    private readonly context_: unknown = null,
  ) {}

  invoke(...given: unknown[]): void {
    if (this.callback_) Reflect.apply(this.callback_, this.context_, given)
  }
}

/** The people in a wave as Wave's container sent them. */
export interface PeopleData {
  myId: string
  authorId: string
  participants: Record<string, { id: string; displayName: string; thumbnailUrl: string }>
}

export interface FullWave extends Wave {
  Mode: typeof Mode
  State: typeof WaveState
  Participant: typeof WaveParticipant
  Callback: typeof Callback
  util: { printJson: typeof printJson }
  ui: typeof waveUi
  getWaveId(): string | null
  getMode(): number
  isPlayback(): boolean
  setModeCallback(callback: ModeCallback | null, context?: unknown): void
  getPrivateState(): WaveState | null
  setPrivateStateCallback(callback: StateCallback | null, context?: unknown): void
  log(message: unknown): void
  setSnippet(text: string): void
  /** Emulators feed a gadget through these two. They change what this frame sees, and nothing else. */
  receiveState_(state: WaveDelta): void
  receiveWaveParticipants_(data: PeopleData): void
}

export interface WaveLayer {
  wave: FullWave
  sharedState: StateSlot
  privateState: StateSlot
  /** Called after the gadget's own callbacks, at each change of mode or private state. */
  listeners: { mode?(): void; privateState?(): void }
}

/** The full `wave` API. Data is delivered in Wave's order: mode, participants, state, private state. */
export function createWaveLayer({ channel, log, ready }: Context): WaveLayer {
  const listeners: WaveLayer['listeners'] = {}
  const waveId = parametersOf(location.href).waveId ?? null
  let hostMode: HostMode = 'view'
  let mode: number = Mode.UNKNOWN
  let onMode = new Callback(null)

  const notifyMode = (): void => guarded(() => mode !== Mode.UNKNOWN && onMode.invoke(mode))
  function adoptMode(): void {
    mode = { view: Mode.VIEW, edit: Mode.EDIT, playback: Mode.PLAYBACK }[hostMode]
    notifyMode()
    listeners.mode?.()
  }
  channel.on('mode', (message) => {
    hostMode = message.mode
    if (mode !== Mode.UNKNOWN) adoptMode()
  })
  void ready.then(adoptMode)

  const { wave: base, sharedState, receivePeople } = createWave(ready)

  // The rejection is ignored, since the host shows a refusal to the person.
  const privateState = new StateSlot((delta) =>
    channel.ask({ type: 'privateDelta', delta, fromCallback: isInCallback() }).catch(() => {}),
  )
  let isDelivered = false
  channel.send({ type: 'watchPrivate' })
  channel.on('privateState', ({ changes }) => {
    if (isDelivered) privateState.receive(changes)
    else privateState.applyChanges(changes)
    listeners.privateState?.()
  })
  let privateCallback: Parameters<StateSlot['setCallback']> = [null, null]
  void ready.then(() => {
    isDelivered = true
    privateState.setCallback(...privateCallback)
  })

  // The card offers its Edit button only for a gadget that looks at the mode.
  let hasModes = false
  function usesModes(): void {
    if (!hasModes) channel.send({ type: 'hasModes' })
    hasModes = true
  }

  const wave: FullWave = {
    ...base,
    Mode,
    State: WaveState,
    Participant: WaveParticipant,
    Callback,
    util: { printJson },
    ui: waveUi,
    getWaveId: () => waveId,
    getMode() {
      usesModes()
      return mode
    },
    isPlayback: () => mode === Mode.UNKNOWN || mode === Mode.PLAYBACK,
    setModeCallback(callback, context) {
      usesModes()
      onMode = new Callback(callback, context)
      notifyMode()
    },
    getPrivateState: () => (sharedState.state ? privateState.state : null),
    setPrivateStateCallback(callback, context) {
      privateCallback = [callback, context]
      if (isDelivered) privateState.setCallback(callback, context)
    },
    log: (message) => log('info', message),
    setSnippet: (text) =>
      channel.send({ type: 'snippet', text: String(text ?? '').replace(/[<>"'&]/g, ' ') }),
    receiveState_(state) {
      const dropped = Object.fromEntries((sharedState.state?.getKeys() ?? []).map((key) => [key, null]))
      sharedState.receive(encodeDelta({ ...dropped, ...state }))
    },
    receiveWaveParticipants_({ myId, authorId, participants }) {
      const all = Object.values(participants).map(
        (each) => new WaveParticipant(each.id, each.displayName, each.thumbnailUrl),
      )
      receivePeople({ all, viewerId: myId, hostId: authorId })
    },
  }
  exposePrivateFields(wave, () => mode)
  return { wave, sharedState, privateState, listeners }
}

/**
 * Exposes Wave's private fields, which gadgets read. A gadget that bundles Wave's library assigns to them, which turns
 * each into a plain property.
 */
function exposePrivateFields(wave: FullWave, mode: () => number): void {
  const { getState, getPrivateState, getViewer, getHost, getParticipants } = wave
  const fields = {
    state_: getState,
    privateState_: getPrivateState,
    viewer_: getViewer,
    host_: getHost,
    participants_: getParticipants,
    participantMap_: () => Object.fromEntries(getParticipants().map((each) => [each.id_, each])),
    mode_: mode,
  }
  for (const [name, get] of Object.entries(fields)) {
    const set = (value: unknown): unknown => Object.defineProperty(wave, name, { value, writable: true })
    Object.defineProperty(wave, name, { get, set, configurable: true })
  }
}
