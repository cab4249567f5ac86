import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import type { Elements, Globe } from './cesium/globe.ts'
import type { Desk } from './desk.ts'
import { SURFACE_ID } from './focus.ts'
import { followGestures, ZOOM_STEP } from './gestures.ts'
import type { Mark } from './marks.ts'
import { middleOf, type Place } from './sphere.ts'
import { formatPlace } from './wording.ts'

const HOME: Place = [10, 25]

const EXCUSES = {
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

/** Cesium is loaded apart, so that the list does not wait for it. */
async function openGlobe(elements: Elements, desk: Desk, onStop: () => void): Promise<Globe> {
  const { Globe } = await import('./cesium/globe.ts')
  const globe = new Globe(elements, onStop)
  const [first] = desk.atlas.shapes
  globe.lens.face(first ? middleOf(first.path) : HOME)
  followGestures(elements.surface, globe, desk)
  return globe
}

function Centre({ globe }: { globe: Globe }): VNode {
  const { locale } = useGadget()
  const [centre, setCentre] = useState(() => globe.lens.centre)
  useEffect(() => globe.onRest(() => setCentre(globe.lens.centre)), [globe])
  return <p aria-live="polite">Centre: {formatPlace(centre, locale)}</p>
}

interface StageProps {
  desk: Desk
  marks: readonly Mark[]
  globe: Globe | undefined
  onGlobe(globe: Globe | undefined): void
}

export function Stage({ desk, marks, globe, onGlobe }: StageProps): VNode {
  const surface = useRef<HTMLDivElement>(null)
  const captions = useRef<HTMLDivElement>(null)
  const credits = useRef<HTMLDivElement>(null)
  const [excuse, setExcuse] = useState<keyof typeof EXCUSES>(() => (hasWebGl() ? 'loading' : 'noWebGl'))

  useEffect(() => {
    if (excuse !== 'loading' || !surface.current || !captions.current || !credits.current) return
    function stop(): void {
      setExcuse('stopped')
      onGlobe(undefined)
    }
    const elements = { surface: surface.current, captions: captions.current, credits: credits.current }
    openGlobe(elements, desk, stop).then(onGlobe, (error: unknown) => {
      console.error(error)
      stop()
    })
  }, [])
  useLayoutEffect(() => globe?.draw(marks), [globe, marks])

  if (excuse !== 'loading') {
    return (
      <p class="excuse" role="alert">
        {EXCUSES[excuse]}
      </p>
    )
  }
  const { draft, selected } = desk.work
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
        <div class={draft || (desk.canMove && desk.atlas.find(selected)) ? 'sight shown' : 'sight'} />
        <p id="keys">Arrows turn, + and − zoom{draft && ', Enter places at the centre'}.</p>
        {globe ? (
          <div class="zoom">
            <button type="button" aria-label="Zoom in" onClick={() => globe.lens.zoom(ZOOM_STEP)}>
              +
            </button>
            <button type="button" aria-label="Zoom out" onClick={() => globe.lens.zoom(1 / ZOOM_STEP)}>
              −
            </button>
          </div>
        ) : (
          <p class="loading">{EXCUSES.loading}</p>
        )}
      </div>
      <footer>
        {globe && <Centre globe={globe} />}
        <div ref={credits} />
      </footer>
    </div>
  )
}
