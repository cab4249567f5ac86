import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { useGadget } from 'wavehost/sdk/preact'
import { ownZone, zoneName } from './zones.ts'

/** Names the zone in which times are shown, and lets the viewer look at them in another. */
export function ZoneChoice({ zone, onChoose }: { zone: string; onChoose(zone: string): void }): VNode {
  const { locale } = useGadget()
  const options = useMemo(
    () =>
      [...new Set([ownZone(), 'UTC', ...Intl.supportedValuesOf('timeZone')])].map((id) => (
        <option key={id} value={id}>
          {id.replaceAll('_', ' ')}
        </option>
      )),
    [],
  )
  return (
    <div class="zone hint">
      <p>Times are in {zone === 'UTC' ? zone : zoneName(Date.now(), zone, locale, 'longGeneric')}.</p>
      <select
        aria-label="Time zone"
        value={zone}
        onChange={({ currentTarget }) => onChoose(currentTarget.value)}
      >
        {options}
      </select>
    </div>
  )
}
