import { useEffect, useMemo } from 'preact/hooks'
import { Replica } from './replica.ts'

/** A replica that is open for as long as the component is shown. */
export function useReplica(waveId: string, viewerId: string): Replica {
  const replica = useMemo(() => new Replica(waveId, viewerId), [])
  useEffect(() => {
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
