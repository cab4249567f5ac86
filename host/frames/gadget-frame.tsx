import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { type Report, SANDBOX } from '../../protocol/bridge.ts'
import type { Instance } from '../../protocol/outline.ts'
import { SETTINGS_KEY } from '../../protocol/xml-gadget.ts'
import { Waiting } from '../ui/states.tsx'
import { whenNearViewport } from '../ui/viewport.ts'
import { type BridgeExtension, bridge } from './bridge.ts'
import { frameUrl } from './formats/xml/frame-url.ts'
import type { FrameStatus } from './frame-status.ts'
import type { FrameSource } from './source.ts'

const SCREENS_AHEAD = 1
const START_TIMEOUT_MS = 10_000
/** A page's greeting may be delivered a little after its load event. */
const HELLO_TIMEOUT_MS = 2000
const PIXELS = { min: 24, max: 20_000 }

export interface FrameProps {
  instance: Instance
  source: FrameSource
  status: FrameStatus
  extension?: BridgeExtension
  /** Another page to start at than the gadget's first. */
  url?: string
}

function resize(frame: HTMLIFrameElement, side: 'height' | 'width', pixels: number | undefined): void {
  if (pixels !== undefined) frame.style[side] = `${Math.max(PIXELS.min, Math.min(PIXELS.max, pixels))}px`
}

function show(report: Report, frame: HTMLIFrameElement, status: FrameStatus): void {
  if (report.type === 'height' || report.type === 'width') resize(frame, report.type, report.pixels)
  if (report.type === 'title' || report.type === 'snippet') status[report.type].value = report.text
  if (report.type === 'link' && /^(https?:\/\/|mailto:)/i.test(report.text)) {
    // As the browser will read it, with look-alike letters in the host spelt out.
    status.link.value = Object.assign(document.createElement('a'), { href: report.text }).href
  }
  if (report.type === 'hasModes') status.hasModes.value = true
  if (report.type === 'log') status.log(report.level, report.text)
  if (report.type === 'error') status.fail({ type: 'threw', text: report.text })
}

/** Starts a frame when it nears the screen, and watches it until it has started. Returns a way to stop. */
function run(frame: HTMLIFrameElement, { instance, source, status, extension, url }: FrameProps): () => void {
  let timer: number | undefined
  let hellos = 0
  let loads = 0
  const expectWithin = (milliseconds: number): void => {
    clearTimeout(timer)
    timer = setTimeout(() => status.fail({ type: 'silent' }), milliseconds)
  }
  resize(frame, 'height', instance.xml?.height)
  resize(frame, 'width', instance.xml?.width)

  const disconnect = bridge(frame, {
    instance,
    source,
    status,
    extension,
    onHello() {
      hellos++
      status.error.value = undefined
      expectWithin(START_TIMEOUT_MS)
    },
    onReport(report) {
      show(report, frame, status)
      if (report.type !== 'loaded') return
      clearTimeout(timer)
      status.starting.value = false
      if (status.error.value?.type === 'silent') status.error.value = undefined
    },
  })
  // A gadget reads its settings as it starts.
  const stopWatching =
    instance.xml &&
    source.watch(instance.id, (changes) => changes.some(([key]) => key === SETTINGS_KEY) && status.restart())

  const stopWaiting = whenNearViewport(frame, SCREENS_AHEAD, () => {
    // An error page loads too, but never greets us. An app's page loads twice: empty, and when it has been written.
    frame.onload = () => ++loads > hellos * (instance.webxdc ? 2 : 1) && expectWithin(HELLO_TIMEOUT_MS)
    frame.src = url ?? frameUrl(instance, source)
    expectWithin(START_TIMEOUT_MS)
  })

  return () => {
    stopWaiting()
    clearTimeout(timer)
    stopWatching?.()
    disconnect()
  }
}

export function GadgetFrame(props: FrameProps): VNode {
  const { instance, status } = props
  const ref = useRef<HTMLIFrameElement>(null)
  // A layout effect, so that the bridge listens before the frame can speak.
  useLayoutEffect(() => run(ref.current as HTMLIFrameElement, props), [])

  return (
    <>
      <div class="starting">{status.starting.value && <Waiting>Starting…</Waiting>}</div>
      <iframe ref={ref} title={instance.title} data-gadget-instance={instance.id} sandbox={SANDBOX} />
    </>
  )
}
