import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import type { Elements, Globe } from './cesium/globe.ts'
import type { Controller } from './controller.ts'
import type { Drawable } from './drawables.ts'
import { SURFACE_ID } from './focus.ts'
import { handleGestures, ZOOM_STEP } from './gestures.ts'
import { middleOf, type Place } from './sphere.ts'
import { formatPlace } from './wording.ts'

const HOME: Place = [10, 25]

const STATUS_MESSAGES = {
  loading: 'Loading the globe…',
  noWebGl:
    'The globe needs WebGL, which this browser lacks or has turned off. The list of shapes still works.',
  stopped: 'The globe cannot be drawn any more. Reload the page to bring it back. The shapes are safe.',
}

function hasWebGl(): boolean {
  const canvas = document.createElement('canvas')
  const context = canvas.getContext('webgl2') ?? canvas.getContext('webgl')
  context?.getExtension('WEBGL_lose_context')?.loseContext()
  return context !== null
}

/** Cesium is imported lazily, so that the list does not wait for it. */
async function openGlobe(elements: Elements, controller: Controller, onStop: () => void): Promise<Globe> {
  const { Globe } = await import('./cesium/globe.ts')
  const globe = new Globe(elements, onStop)
  const [first] = controller.store.shapes
  globe.camera.face(first ? middleOf(first.path) : HOME)
  handleGestures(elements.surface, globe, controller)
  return globe
}

function Centre({ globe }: { globe: Globe }): VNode {
  const { locale } = useGadget()
  const [centre, setCentre] = useState(() => globe.camera.centre)
  useEffect(() => globe.onMoveEnd(() => setCentre(globe.camera.centre)), [globe])
  return <p aria-live="polite">Centre: {formatPlace(centre, locale)}</p>
}

interface ViewportProps {
  controller: Controller
  drawables: readonly Drawable[]
  globe: Globe | undefined
  onGlobe(globe: Globe | undefined): void
}

export function Viewport({ controller, drawables, globe, onGlobe }: ViewportProps): VNode {
  const surface = useRef<HTMLDivElement>(null)
  const captions = useRef<HTMLDivElement>(null)
  const credits = useRef<HTMLDivElement>(null)
  const [status, setStatus] = useState<keyof typeof STATUS_MESSAGES>(() =>
    hasWebGl() ? 'loading' : 'noWebGl',
  )

  useEffect(() => {
    if (status !== 'loading' || !surface.current || !captions.current || !credits.current) return
    function stop(): void {
      setStatus('stopped')
      onGlobe(undefined)
    }
    const elements = { surface: surface.current, captions: captions.current, credits: credits.current }
    openGlobe(elements, controller, stop).then(onGlobe, (error: unknown) => {
      console.error(error)
      stop()
    })
  }, [])
  useLayoutEffect(() => globe?.draw(drawables), [globe, drawables])

  if (status !== 'loading') {
    return (
      <p class="excuse" role="alert">
        {STATUS_MESSAGES[status]}
      </p>
    )
  }
  const { draft, selected } = controller.interaction
  return (
    <div>
      <div class={draft ? 'stage drawing' : 'stage'}>
        <div
          id={SURFACE_ID}
          ref={surface}
          role="application"
          aria-label="Globe"
          aria-describedby="keys"
          // biome-ignore lint/a11y/noNoninteractiveTabindex: The globe takes the keys that its description names.
          tabIndex={0}
        />
        <div class="captions" ref={captions} aria-hidden="true" />
        <div
          class={draft || (controller.canMove && controller.store.find(selected)) ? 'sight shown' : 'sight'}
        />
        <p id="keys">Arrows turn, + and − zoom{draft && ', Enter places at the centre'}.</p>
        {globe ? (
          <div class="zoom">
            <button type="button" aria-label="Zoom in" onClick={() => globe.camera.zoom(ZOOM_STEP)}>
              +
            </button>
            <button type="button" aria-label="Zoom out" onClick={() => globe.camera.zoom(1 / ZOOM_STEP)}>
              −
            </button>
          </div>
        ) : (
          <p class="loading">{STATUS_MESSAGES.loading}</p>
        )}
      </div>
      <footer>
        {globe && <Centre globe={globe} />}
        <div ref={credits} />
      </footer>
    </div>
  )
}
