import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks'
import type { Instance } from '../../../protocol/outline.ts'
import type { Role } from '../../../protocol/roles.ts'
import { ROLES } from '../../../protocol/roles.ts'
import type { SimulatedPerson } from '../../../protocol/routes/simulator.ts'
import { api } from '../../client/api.ts'
import { LoadOrder } from '../../client/loader.ts'
import type { Replica } from '../../client/replica/replica.ts'
import { SaveNotices, SaveStatus } from '../../features/saving/save-status.tsx'
import { useReplica } from '../../features/saving/use-replica.ts'
import { GadgetCard } from '../../frames/card/gadget-card.tsx'
import { FrameStatus } from '../../frames/frame-status.ts'
import { ReadOnlySource } from '../../frames/source.ts'
import { Waiting } from '../../ui/states.tsx'
import { ROLE_WORDS } from '../../ui/wording.ts'
import { saved } from './server-state.ts'
import { SimulatedTransport } from './simulated-transport.ts'

const LATENCIES = [0, 100, 500, 2000]

interface ScreenProps {
  replica: Replica
  instance: Instance
  status: FrameStatus
  token: string
}

function PastGadget({ replica, instance, status, token }: ScreenProps): VNode {
  const source = useMemo(
    () => new ReadOnlySource(replica.waveId, replica.directory, replica.viewer, true),
    [],
  )
  const loads = useMemo(() => new LoadOrder(), [])
  const last = Math.max(1, saved.value.version)
  const [version, setVersion] = useState(last)
  useEffect(() => {
    const mayApply = loads.begin()
    const input = { wave: replica.waveId, instance: instance.id, query: { at: version } }
    void api('GET /waves/:wave/gadgets/:instance/entries', input, { token }).then(
      ({ items }) => mayApply() && source.show(instance.id, items),
    )
  }, [version])

  return (
    <>
      <label class="switch">
        Version
        <input
          type="range"
          min={1}
          max={last}
          value={version}
          onInput={({ currentTarget }) => setVersion(currentTarget.valueAsNumber)}
        />
        <span aria-hidden="true">
          {version} of {last}
        </span>
      </label>
      <GadgetCard instance={instance} source={source} status={status} />
    </>
  )
}

/** One person's screen, with a replica and a socket of their own. */
export function Pane({ waveId, person }: { waveId: string; person: SimulatedPerson }): VNode {
  const transport = useMemo(() => new SimulatedTransport(person.token), [])
  const replica = useReplica(waveId, person.id, transport)
  const status = useMemo(() => new FrameStatus({ showsLog: true }), [])
  const [isPlayback, setPlayback] = useState(false)
  const instance = replica.outline.value?.instances[0]
  useLayoutEffect(() => () => instance && status.clear(), [instance?.gadget])

  function setOffline(isOffline: boolean): void {
    transport.isOffline.value = isOffline
    replica.reconnect()
  }
  function setLatency(milliseconds: number): void {
    transport.latency.value = milliseconds
  }

  return (
    <section class="pane" aria-label={person.name}>
      <header class="row">
        <h2>{person.name}</h2>
        <SaveStatus replica={replica} />
      </header>
      <div class="row wrap">
        <select
          aria-label="Role"
          value={replica.isOffline.value ? undefined : replica.viewer.value.role}
          onChange={({ currentTarget }) =>
            api('PATCH /simulator/people/:id', { id: person.id, body: { role: currentTarget.value as Role } })
          }
        >
          {ROLES.map((role) => (
            <option key={role} value={role}>
              {ROLE_WORDS[role].name}
            </option>
          ))}
        </select>
        <select
          aria-label="Latency"
          onChange={({ currentTarget }) => setLatency(Number(currentTarget.value))}
        >
          {LATENCIES.map((latency) => (
            <option key={latency} value={latency}>
              {latency === 0 ? 'No latency' : `${latency} ms`}
            </option>
          ))}
        </select>
        <label class="switch">
          <input type="checkbox" onChange={({ currentTarget }) => setOffline(currentTarget.checked)} />{' '}
          Offline
        </label>
        <label class="switch">
          <input type="checkbox" onChange={({ currentTarget }) => setPlayback(currentTarget.checked)} />{' '}
          Playback
        </label>
      </div>
      {!instance && <Waiting>Waiting for a gadget…</Waiting>}
      {instance && isPlayback && (
        <PastGadget replica={replica} instance={instance} status={status} token={person.token} />
      )}
      {instance && !isPlayback && <GadgetCard instance={instance} source={replica} status={status} />}
      <SaveNotices replica={replica} />
    </section>
  )
}
