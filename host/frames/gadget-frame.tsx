import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { type Report, SANDBOX } from '../../protocol/bridge.ts'
import type { Instance } from '../../protocol/outline.ts'
import { Waiting } from '../ui/states.tsx'
import { whenNearViewport } from '../ui/viewport.ts'
import { type BridgeExtension, bridge } from './bridge.ts'
import type { GadgetFormat } from './format.ts'
import type { FrameStatus } from './frame-status.ts'
import type { FrameSource } from './source.ts'

const SCREENS_AHEAD = 1
const START_TIMEOUT_MS = 10_000
/** A page's hello may be delivered a little after its load event. */
const HELLO_TIMEOUT_MS = 2000
const PIXELS = { min: 24, max: 20_000 }

export interface FrameProps {
  format: GadgetFormat
  instance: Instance
  source: FrameSource
  status: FrameStatus
  extension?: BridgeExtension
  /** The URL to start at, in place of the gadget's first page. */
  url?: string
}

function resize(frame: HTMLIFrameElement, side: 'height' | 'width', pixels: number | undefined): void {
  if (pixels !== undefined) frame.style[side] = `${Math.max(PIXELS.min, Math.min(PIXELS.max, pixels))}px`
}

function applyReport(report: Report, frame: HTMLIFrameElement, status: FrameStatus): void {
  switch (report.type) {
    case 'loaded':
      status.starting.value = false
      if (status.error.value?.type === 'silent') status.error.value = undefined
      break
    case 'height':
    case 'width':
      resize(frame, report.type, report.pixels)
      break
    case 'title':
    case 'snippet':
      status[report.type].value = report.text
      break
    case 'link':
      // The link is shown as the browser will read it, with look-alike letters in its host name as Punycode.
      if (/^(https?:\/\/|mailto:)/i.test(report.text))
        status.link.value = Object.assign(document.createElement('a'), { href: report.text }).href
      break
    case 'hasModes':
      status.hasModes.value = true
      break
    case 'log':
      status.log(report.level, report.text)
      break
    case 'error':
      status.fail({ type: 'threw', text: report.text })
      break
    default:
      report satisfies never
  }
}

/** Starts a frame when it nears the viewport, and reports if it fails to start. Returns a function that stops it. */
function run(
  frame: HTMLIFrameElement,
  { format, instance, source, status, extension, url }: FrameProps,
): () => void {
  let timer: number | undefined
  let hellos = 0
  let loads = 0
  const expectWithin = (milliseconds: number): void => {
    clearTimeout(timer)
    timer = setTimeout(() => status.fail({ type: 'silent' }), milliseconds)
  }
  const size = format.initialSize?.(instance)
  resize(frame, 'height', size?.height)
  resize(frame, 'width', size?.width)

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
      if (report.type === 'loaded') clearTimeout(timer)
      applyReport(report, frame, status)
    },
  })
  const { restartKey, loadsPerPage = 1 } = format
  const stopWatching =
    restartKey === undefined
      ? undefined
      : source.watch(
          instance.id,
          (changes) => changes.some(([key]) => key === restartKey) && status.restart(),
        )

  const stopWaiting = whenNearViewport(frame, SCREENS_AHEAD, () => {
    // An error page fires a load event too, but never sends a hello.
    frame.onload = () => ++loads > hellos * loadsPerPage && expectWithin(HELLO_TIMEOUT_MS)
    frame.src = url ?? format.frameUrl(instance, source)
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
  // A layout effect, so that the bridge is listening before the frame can send its hello.
  useLayoutEffect(() => run(ref.current as HTMLIFrameElement, props), [])

  return (
    <>
      <div class="starting">{status.starting.value && <Waiting>Starting…</Waiting>}</div>
      <iframe ref={ref} title={instance.title} data-gadget-instance={instance.id} sandbox={SANDBOX} />
    </>
  )
}
