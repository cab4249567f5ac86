import { useEffect, useState } from 'preact/hooks'
import { ApiError, messageOf } from '../client/api.ts'

export interface Action {
  busy: boolean
  error: string | undefined
  /** Does the work unless earlier work is still under way, and keeps its failure for showing. */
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

export interface Loaded<T> {
  value?: T
  error?: string
  /** Whether trying again cannot help. */
  isFinal?: boolean
  reload(): Promise<void>
}

/** Loads something when a component appears. What was loaded stays while it is loaded again. */
export function useLoaded<T>(load: () => Promise<T>): Loaded<T> {
  const [state, setState] = useState<Omit<Loaded<T>, 'reload'>>({})
  const reload = (): Promise<void> =>
    load().then(
      (value) => setState({ value }),
      (error: unknown) =>
        setState(({ value }) => ({
          value,
          error: messageOf(error),
          isFinal: error instanceof ApiError && error.isFinal,
        })),
    )
  useEffect(() => void reload(), [])
  return { ...state, reload }
}
