import { useEffect, useRef, useState } from 'preact/hooks'
import { closeCodeOf } from '../../../protocol/refusal.ts'
import { socketUrl } from '../../client/api.ts'
import { loadIdentity } from '../../client/identity.ts'

/** However busy the waves are, the inbox is fetched at most this often. */
const REST_MS = 1000
const RECONNECT_MS = 2000

/** The server's heartbeat comes every 18 s. */
const SILENCE_MS = 30_000

/** Calls `reload` whenever the server says that the inbox has changed, or may have. Returns whether it is out of reach. */
export function useInboxSocket(reload: () => Promise<void>): boolean {
  const [isOffline, setOffline] = useState(false)
  const latest = useRef(reload)
  latest.current = reload

  useEffect(() => {
    let socket: WebSocket
    let timer: number | undefined
    let state: 'idle' | 'resting' | 'rungAgain' | 'stopped' = 'idle'

    async function ring(): Promise<void> {
      if (state === 'resting') state = 'rungAgain'
      if (state !== 'idle') return
      state = 'resting'
      await latest.current()
      setTimeout(() => {
        const was = state
        if (was !== 'stopped') state = 'idle'
        if (was === 'rungAgain') void ring()
      }, REST_MS)
    }

    function hangUp(): void {
      clearTimeout(timer)
      socket.onclose = null
      socket.close()
    }

    function reconnect(after: number): void {
      hangUp()
      setOffline(true)
      timer = setTimeout(connect, after)
    }

    function connect(): void {
      const watch = (): void => {
        clearTimeout(timer)
        timer = setTimeout(() => reconnect(0), SILENCE_MS)
      }
      socket = new WebSocket(socketUrl('sync/inbox'))
      socket.binaryType = 'arraybuffer'
      socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
        watch()
        setOffline(false)
        if (data.byteLength === 1) void ring()
      }
      socket.onclose = ({ code }) => {
        if (code === closeCodeOf('unauthenticated')) void loadIdentity()
        reconnect(RECONNECT_MS * (1 + Math.random()))
      }
      watch()
    }

    connect()
    return () => {
      state = 'stopped'
      hangUp()
    }
  }, [])
  return isOffline
}
