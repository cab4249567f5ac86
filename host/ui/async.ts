// This import makes components follow the signals of `client/`, which know nothing of Preact.
import '@preact/signals'
import { useEffect, useMemo, useState } from 'preact/hooks'
import { messageOf } from '../client/api.ts'
import { Loader, type LoadState } from '../client/loader.ts'
import { poll } from '../client/retry.ts'

export interface Action {
  busy: boolean
  error: string | undefined
  /** Runs the work unless earlier work is still under way. If it fails, `error` holds the message. */
  run(work: () => Promise<unknown>): void
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false })
  function run(work: () => Promise<unknown>): void {
    if (state.busy) return
    setState({ busy: true })
    work().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, error: messageOf(error) }),
    )
  }
  return { busy: state.busy, error: state.error, run }
}

export interface Loaded<T> extends LoadState<T> {
  reload(): Promise<void>
}

/** A loader that lasts as long as the component, for one that decides by itself when to load. */
export function useLoader<T>(): Loader<T> {
  return useMemo(() => new Loader<T>(), [])
}

/**
 * Loads something when a component appears. With `refreshMs` it also reloads it at that interval, which may be
 * switched on and off. What was loaded stays while it is loaded again.
 */
export function useLoaded<T>(load: () => Promise<T>, refreshMs?: number): Loaded<T> {
  const loader = useLoader<T>()
  const reload = (): Promise<void> => loader.load(load)
  useEffect(() => {
    if (refreshMs === undefined) return void reload()
    return poll(() => reload().then(() => !loader.state.peek().error), refreshMs)
  }, [refreshMs])
  return { ...loader.state.value, reload }
}
