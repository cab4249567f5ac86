import { guarded } from '../core/callbacks.ts'
import { encodeDelta, type WaveDelta } from '../wave/state.ts'
import type { Context } from './context.ts'
import type { Prefs } from './prefs.ts'
import type { Views } from './views.ts'
import type { PeopleData, WaveLayer } from './wave-layer.ts'
import type { GadgetWindow } from './window.ts'

type Handler = (...given: never[]) => unknown

export interface Rpc {
  /** Calls a service of the container, which is the only target that there is. */
  call(
    target: string | null,
    service: string,
    callback?: ((result: unknown) => void) | null,
    ...given: unknown[]
  ): void
  register(service: string, handler: Handler): void
  unregister(service: string): void
  registerDefault(handler: Handler): void
  unregisterDefault(): void
}

function modeKey(name: string): string {
  return `\${${name}}`
}

interface RpcTargets {
  layer: WaveLayer
  window: GadgetWindow
  prefs: Prefs
  views: Views
}

/** The RPC between Wave's client library and its container, for gadgets that bundle that library or bypass it. */
export function createRpc({ ready, log }: Context, { layer, window, prefs, views }: RpcTargets): Rpc {
  const handlers = new Map<string, Handler>()
  let fallback: Handler | undefined
  // Captured now, before a gadget's own copy of the library can replace them.
  const { getMode, setSnippet, Mode } = layer.wave

  function emit(service: string, data: unknown): void {
    const handler = handlers.get(service) ?? fallback
    if (handler) guarded(() => Reflect.apply(handler, { s: service, f: '..', a: [data] }, [data]))
  }

  let isEnabled = false
  async function enable(): Promise<void> {
    if (isEnabled) return
    isEnabled = true
    const gadget = await ready
    const { listeners, sharedState, privateState } = layer
    listeners.mode = () =>
      emit('wave_gadget_mode', {
        [modeKey('playback')]: getMode() === Mode.PLAYBACK ? '1' : '0',
        [modeKey('edit')]: getMode() === Mode.EDIT ? '1' : '0',
      })
    listeners.privateState = () =>
      privateState.state && emit('wave_private_gadget_state', { ...privateState.state.state_ })

    listeners.mode()
    gadget.onParticipants((people) => {
      const entries = people.map(({ id, name, avatar }) => [
        id,
        { id, displayName: name, thumbnailUrl: avatar },
      ])
      const data: PeopleData = {
        myId: gadget.viewer.id,
        authorId: gadget.addedBy,
        participants: Object.fromEntries(entries),
      }
      emit('wave_participants', data)
    })
    gadget.onState(() => emit('wave_gadget_state', { ...sharedState.state?.state_ }))
    listeners.privateState()
  }

  const services: Record<string, Handler> = {
    wave_enable: enable,
    wave_gadget_state: (delta: WaveDelta) => layer.sharedState.submit(encodeDelta(delta)),
    wave_private_gadget_state: (delta: WaveDelta) => layer.privateState.submit(encodeDelta(delta)),
    wave_log: (message: unknown) => log('info', message),
    set_snippet: setSnippet,
    set_title: window.setTitle,
    set_pref: (_token: unknown, ...namesAndValues: unknown[]) => prefs.set(...namesAndValues),
    resize_iframe: window.adjustHeight,
    setIframeWidth: window.adjustWidth,
    requestNavigateTo: views.requestNavigateTo,
  }

  return {
    call(_target, service, callback, ...given) {
      const serve = Object.hasOwn(services, service) && services[service]
      if (serve) Reflect.apply(serve, null, given)
      else log('warning', `The gadget called the service "${service}", which is unknown here.`)
      if (serve && callback) setTimeout(callback)
    },
    register: (service, handler) => void handlers.set(service, handler),
    unregister: (service) => void handlers.delete(service),
    registerDefault(handler) {
      fallback = handler
    },
    unregisterDefault() {
      fallback = undefined
    },
  }
}
