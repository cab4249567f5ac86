import { useLayoutEffect, useMemo } from 'preact/hooks'
import { Replica } from '../../client/replica/replica.ts'

/** A replica that is open for as long as the component is shown. It does not wait for the first paint. */
export function useReplica(waveId: string, viewerId: string): Replica {
  const replica = useMemo(() => new Replica(waveId, viewerId), [])
  useLayoutEffect(() => {
    const listening = new AbortController()
    const { signal } = listening
    addEventListener('beforeunload', (event) => replica.isAtRisk && event.preventDefault(), { signal })
    document.addEventListener('visibilitychange', () => document.hidden && replica.copies.keepNow(), {
      signal,
    })
    void replica.open()
    return () => {
      listening.abort()
      replica.close()
    }
  }, [])
  return replica
}
