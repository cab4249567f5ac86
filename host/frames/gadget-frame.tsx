import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { SANDBOX } from '../../protocol/bridge.ts'
import type { Instance } from '../../protocol/outline.ts'
import type { Replica } from '../sync/replica.ts'
import { Waiting } from '../ui/states.tsx'
import { bridge } from './bridge.ts'

const START_TIMEOUT_MS = 10_000
/** A page's greeting may be delivered a little after its load event. */
const GREETING_TIMEOUT_MS = 2000
const HEIGHT = { least: 24, most: 20_000 }

export type Fault = { type: 'silent' } | { type: 'threw' | 'refused'; message: string }

interface Props {
  instance: Instance
  replica: Replica
  /** Gets a function from the fault shown so far to the one to show. */
  onFault(change: (current: Fault | undefined) => Fault | undefined): void
}

/** A gadget's sandboxed frame. It starts when it nears the screen, and is watched until it has. */
export function GadgetFrame({ instance, replica, onFault }: Props): VNode {
  const ref = useRef<HTMLIFrameElement>(null)
  const [starting, setStarting] = useState(true)

  // A layout effect, so that the bridge listens before the frame can speak.
  useLayoutEffect(() => {
    const frame = ref.current as HTMLIFrameElement
    let timer: number | undefined
    let [greetings, loads] = [0, 0]
    const expectWithin = (milliseconds: number): void => {
      clearTimeout(timer)
      timer = setTimeout(() => {
        setStarting(false)
        onFault(() => ({ type: 'silent' }))
      }, milliseconds)
    }

    const disconnect = bridge(frame, instance, replica, {
      greeted() {
        greetings++
        onFault(() => undefined)
        expectWithin(START_TIMEOUT_MS)
      },
      loaded() {
        setStarting(false)
        clearTimeout(timer)
        onFault((current) => (current?.type === 'silent' ? undefined : current))
      },
      resized(pixels) {
        frame.style.height = `${Math.max(HEIGHT.least, Math.min(HEIGHT.most, pixels))}px`
      },
      // The first exception is usually the cause of the others.
      threw: (message) =>
        onFault((current) => (current?.type === 'threw' ? current : { type: 'threw', message })),
      refused: (message) => onFault((current) => current ?? { type: 'refused', message }),
    })

    const nearing = new IntersectionObserver(
      (entries) => {
        if (!entries.some(({ isIntersecting }) => isIntersecting)) return
        nearing.disconnect()
        // An error page loads too, but never greets us.
        frame.onload = () => ++loads > greetings && expectWithin(GREETING_TIMEOUT_MS)
        frame.src = instance.frame
        expectWithin(START_TIMEOUT_MS)
      },
      { rootMargin: '100% 0px' },
    )
    nearing.observe(frame)

    return () => {
      nearing.disconnect()
      clearTimeout(timer)
      disconnect()
    }
  }, [])

  return (
    <>
      <div class="starting">{starting && <Waiting>Starting…</Waiting>}</div>
      <iframe ref={ref} title={instance.title} data-gadget-instance={instance.id} sandbox={SANDBOX} />
    </>
  )
}
