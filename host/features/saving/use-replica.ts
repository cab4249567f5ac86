import { useLayoutEffect, useMemo } from 'preact/hooks'
import { Replica } from '../../client/replica/replica.ts'
import type { Transport } from '../../client/transport.ts'

/** A replica that is open for as long as the component is shown. It opens before the first paint. */
export function useReplica(waveId: string, viewerId: string, transport?: Transport): Replica {
  const replica = useMemo(() => new Replica(waveId, viewerId, transport), [])
  useLayoutEffect(() => {
    const listening = new AbortController()
    const { signal } = listening
    addEventListener('beforeunload', (event) => replica.isAtRisk && event.preventDefault(), { signal })
    document.addEventListener('visibilitychange', () => document.hidden && replica.copies.writeNow(), {
      signal,
    })
    // A socket can take half a minute to notice that its network has gone. Going offline also tries to connect,
    // since a server on this machine can still be reached.
    for (const type of ['online', 'offline']) addEventListener(type, () => replica.reconnect(), { signal })
    void replica.open()
    return () => {
      listening.abort()
      replica.close()
    }
  }, [])
  return replica
}
