import { Refusal } from '../../protocol/refusal.ts'
import type { Role } from '../../protocol/roles.ts'
import type { GadgetInfo } from '../../protocol/routes/gadgets.ts'
import type { LoggedDelta, SimulatedPerson, SimulatorStatus } from '../../protocol/routes/simulator.ts'
import type { Library } from '../features/gadgets/index.ts'
import { addInstance, formatOf } from '../features/gadgets/index.ts'
import type { Store } from '../storage/store.ts'
import type { Rooms } from '../sync/room/rooms.ts'
import { filesOfProject, nameOf, type Project } from './project.ts'

const NAMES = ['Ann', 'Bob', 'Chen', 'Dara', 'Émile', 'Farah', 'Gus', 'Hana']

/** The simulator's wave: made-up people and one instance, on a real server. */
export class SimulatedWave {
  readonly people: SimulatedPerson[] = []
  private waveId = ''
  private instanceId: string | undefined
  private gadget: GadgetInfo | undefined
  private problem: string | undefined
  private warnings: string[] = []

  constructor(
    private readonly parts: { store: Store; rooms: Rooms; library: Library },
    private readonly project: Project,
  ) {}

  /** Starts a wave with the same people in the same roles, and an empty state. */
  async reset(): Promise<void> {
    const { waves } = this.parts.store
    const waveId = await waves.create('Simulator')
    for (const { id, role } of await waves.participantsOf(this.waveId)) await waves.admit(waveId, id, role)
    this.instanceId = this.gadget && (await this.place(waveId, this.gadget))
    this.waveId = waveId
  }

  async addPerson(): Promise<void> {
    const { people, sessions } = this.parts.store
    const name = NAMES[this.people.length]
    if (!name) throw new Refusal('tooLarge', `That is over the limit of ${NAMES.length} simulated people.`)
    const { id } = await people.create(name)
    const token = await sessions.start(id, 'Simulator')
    await this.setRole(id, this.people.length === 0 ? 'owner' : 'contributor')
    this.people.push({ id, name, token })
  }

  /** Unlike a real wave, this one may be left without an owner. */
  async setRole(participantId: string, role: Role): Promise<void> {
    const { waveId } = this
    await this.parts.rooms.changeRoster(waveId, ({ waves }) => waves.admit(waveId, participantId, role))
  }

  /** Reads the project again, and moves the instance to the new package. Returns the warnings or the error to print. */
  async load(): Promise<string[]> {
    const { library, rooms } = this.parts
    try {
      const files = await filesOfProject(this.project)
      const found = await library.examine(files, { name: nameOf(this.project), entry: this.project.entry })
      this.problem = undefined
      this.warnings = (await formatOf(found.manifest).findFlaws(files, found.manifest)).map(
        ({ text }) => text,
      )
      if (found.id === this.gadget?.id) return []
      const gadget = await library.store(found, null)
      this.gadget = gadget
      const { waveId, instanceId } = this
      // The developer wrote the manifest, and so has seen its origins.
      const pinning = { gadget: gadget.id, title: gadget.title, isNetworkOpen: true }
      if (instanceId)
        await rooms.changeRoster(waveId, ({ instances }) => instances.pin(waveId, instanceId, pinning))
      else this.instanceId = await this.place(waveId, gadget)
      return this.warnings
    } catch (error) {
      this.problem = (error as Error).message
      return [this.problem]
    }
  }

  async status(after: number): Promise<SimulatorStatus> {
    const { waveId, instanceId: id = '', people, problem, warnings } = this
    const { value: page = [] } = await this.parts.store.postLog.read({ waveId, id }, 'changes', after).next()
    const deltas: LoggedDelta[] = []
    for (const { version, author, changes } of page)
      deltas.push({ version, author, changes: JSON.parse(changes ?? '[]') })
    return { source: nameOf(this.project), problem, warnings, waveId, people, deltas }
  }

  /** The first person adds the gadget, and is an owner while they do. */
  private async place(waveId: string, gadget: GadgetInfo): Promise<string> {
    const { store, rooms } = this.parts
    const { id } = this.people[0] as SimulatedPerson
    const role = (await store.waves.roleOf(waveId, id)) as Role
    await rooms.changeRoster(waveId, ({ waves }) => waves.admit(waveId, id, 'owner'))
    const instanceId = await addInstance(
      this.parts,
      { waveId, id },
      { gadget: gadget.id, acceptNetwork: true },
    )
    await rooms.changeRoster(waveId, ({ waves }) => waves.admit(waveId, id, role))
    return instanceId
  }
}
