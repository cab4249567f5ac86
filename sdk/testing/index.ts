// The test kit, published as `wavehost/testing`. It runs the real SDK core over real Yjs documents, and checks writes
// by the same rules as the server's gate, with no server and no browser.
import type { Role } from '../../protocol/roles.ts'
import type { WriteRule } from '../../protocol/write-rules.ts'
import type { Gadget, State } from '../gadget.ts'
import { openPage, readFolder } from './page.ts'
import { SimulatedHost } from './simulated-host.ts'
import { SimulatedServer } from './simulated-server.ts'

/** Someone in a simulated wave, at one screen. */
export interface TestPerson {
  readonly id: string
  /** What `connect()` gives the gadget on this screen. */
  readonly gadget: Gadget
  /** Runs the folder's page in jsdom, which the project must have installed, and returns its document. */
  open(): Promise<Document>
  /** Cuts them off from the server, and so from everyone. Their writes wait, as they would in a browser. */
  goOffline(): void
  goOnline(): void
  /** Someone who is offline gets the new role on reconnecting, and their queued writes that it forbids are refused. */
  setRole(role: Role): void
  /** The same person at a second screen. */
  anotherScreen(): TestPerson
}

export interface TestWave {
  /** What the server has saved. */
  readonly state: State
  /** The first to join is the owner unless a role is given, and the rest are contributors. */
  join(name: string, role?: Role): TestPerson
  /** Resolves when all that can be delivered has been. Writes with no `await` between them are concurrent. */
  settle(): Promise<void>
}

export interface Simulation {
  /** Decides ids, and so who wins a conflict. One seed always gives the same run. */
  seed?: number
  locale?: string
}

/** A wave with one instance of a gadget: the one in a folder, or one that has only these rules. */
export function simulate(
  gadget: string | URL | { writeRules?: readonly WriteRule[] } = {},
  { seed = 1, locale = 'en-US' }: Simulation = {},
): TestWave {
  const folder = typeof gadget === 'string' || 'href' in gadget ? readFolder(gadget) : undefined
  const { writeRules = [] } = folder ?? (gadget as { writeRules?: WriteRule[] })
  const server = new SimulatedServer([...writeRules], seed)

  function screenOf(id: string): TestPerson {
    const host = new SimulatedHost(server, id, locale)
    return {
      id,
      gadget: host.gadget,
      async open() {
        if (!folder) throw new Error('There is no page to open, since simulate() was not given a folder.')
        return openPage(folder.entry, host.gadget, () => server.settle())
      },
      goOffline: () => host.goOffline(),
      goOnline: () => host.goOnline(),
      setRole: (role) => server.setRole(id, role),
      anotherScreen: () => screenOf(id),
    }
  }

  return {
    get state() {
      return server.state
    },
    join: (name, role) => screenOf(server.addParticipant(name, role)),
    settle: () => server.settle(),
  }
}
