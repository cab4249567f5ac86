// Hooks for gadgets in Preact, published as `wavehost/sdk/preact`.
import { type ComponentChild, createContext, h, render } from 'preact'
import { useContext, useLayoutEffect, useMemo, useReducer, useState } from 'preact/hooks'
import { connect, type Gadget, type Participant, type Shape } from './index.ts'
import { OptimisticState } from './shared/optimistic-state.ts'

const Context = createContext<Gadget | undefined>(undefined)

/** Renders a gadget once its state has arrived. A test passes a gadget of its own. */
export async function renderGadget(app: ComponentChild, parent: Element, gadget?: Gadget): Promise<void> {
  render(h(Context.Provider, { value: gadget ?? (await connect()) }, app), parent)
}

function useConnection(): Gadget {
  const gadget = useContext(Context)
  if (!gadget) throw new Error('These hooks work only in a tree that renderGadget has rendered.')
  return gadget
}

/** Returns the gadget, and re-renders the component when its state, participants or rounds change. */
export function useGadget(): Gadget {
  const gadget = useConnection()
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0)
  useLayoutEffect(() => {
    const changed = (): void => redraw()
    const { listeners } = OptimisticState.of(gadget)
    const stops = [gadget.onParticipants(changed), gadget.onRounds(changed), () => listeners.delete(changed)]
    listeners.add(changed)
    return () => {
      for (const stop of stops) stop()
    }
  }, [gadget])
  return gadget
}

/** Calls `create` once, to make a shared type or a model out of several, and re-renders as `useGadget` does. */
export function useShared<T>(create: (gadget: Gadget) => T): T {
  const gadget = useGadget()
  return useMemo(() => create(gadget), [gadget])
}

export interface Broadcast<T> {
  sender: Participant
  data: T
}

/** What each other person last broadcast, until it is `lifetime` ms old or they send something of another shape. */
export function useBroadcasts<T>(shape: Shape<T>, lifetime = 5000): Array<Broadcast<T>> {
  const gadget = useConnection()
  const [broadcasts, setBroadcasts] = useState<Array<Broadcast<T>>>([])
  useLayoutEffect(() => {
    const latest = new Map<string, Broadcast<T> & { timer: ReturnType<typeof setTimeout> }>()
    function forget(id: string): void {
      clearTimeout(latest.get(id)?.timer)
      if (latest.delete(id)) setBroadcasts([...latest.values()])
    }
    const stop = gadget.onBroadcast((data, sender) => {
      if (!shape(data)) return forget(sender.id)
      clearTimeout(latest.get(sender.id)?.timer)
      latest.set(sender.id, { sender, data, timer: setTimeout(forget, lifetime, sender.id) })
      setBroadcasts([...latest.values()])
    })
    return () => {
      stop()
      for (const { timer } of latest.values()) clearTimeout(timer)
    }
  }, [gadget, lifetime])
  return broadcasts
}
