import type { GadgetInfo } from '../../protocol/api.ts'
import { Refusal } from '../../protocol/refusal.ts'
import type { Role } from '../../protocol/roles.ts'
import type { LoggedDelta, SimulatedPerson, SimulatorStatus } from '../../protocol/simulator.ts'
import { newId } from '../base/ids.ts'
import type { Services } from '../http/services.ts'
import { filesOfProject, nameOf, type Project } from './project.ts'
import { flawsIn } from './references.ts'

const NAMES = ['Ann', 'Bob', 'Chen', 'Dara', 'Émile', 'Farah', 'Gus', 'Hana']

/** The simulator's wave: made-up people and one instance, on a real server. */
export class Stage {
  readonly people: SimulatedPerson[] = []
  private waveId = ''
  private instanceId: string | undefined
  private gadget: GadgetInfo | undefined
  private problem: string | undefined
  private warnings: string[] = []

  constructor(
    private readonly services: Services,
    private readonly project: Project,
  ) {}

  /** Starts a wave with the same people in the same roles, and an empty state. */
  async reset(): Promise<void> {
    const { waves } = this.services.store
    const waveId = await waves.create('Simulator')
    for (const { id, role } of await waves.participantsOf(this.waveId)) await waves.admit(waveId, id, role)
    this.instanceId = this.gadget && (await this.place(waveId, this.gadget))
    this.waveId = waveId
  }

  async addPerson(): Promise<void> {
    const { people, sessions } = this.services.store
    const name = NAMES[this.people.length]
    if (!name) throw new Refusal('tooLarge', `That is over the limit of ${NAMES.length} simulated people.`)
    const { id } = await people.create(name)
    const token = await sessions.start(id, 'Simulator')
    await this.setRole(id, this.people.length === 0 ? 'owner' : 'contributor')
    this.people.push({ id, name, token })
  }

  /** Unlike a real wave, this one may be left without an owner. */
  async setRole(participantId: string, role: Role): Promise<void> {
    await this.services.store.waves.admit(this.waveId, participantId, role)
    await this.services.rooms.refresh(this.waveId)
  }

  /** Moves the instance to what the project holds now. Returns what there is to say about it. */
  async load(): Promise<string[]> {
    const { library, store, rooms } = this.services
    try {
      const files = await filesOfProject(this.project)
      const found = await library.examine(files, { name: nameOf(this.project), entry: this.project.entry })
      this.problem = undefined
      this.warnings = found.manifest.xml ? [] : (await flawsIn(files, found.manifest)).map(({ text }) => text)
      if (found.id === this.gadget?.id) return []
      const gadget = await library.store(found, null)
      this.gadget = gadget
      // The developer wrote the manifest, and so has seen its origins.
      if (this.instanceId)
        await store.instances.pin(this.waveId, this.instanceId, {
          ...gadget,
          gadget: gadget.id,
          isNetworkOpen: true,
        })
      else this.instanceId = await this.place(this.waveId, gadget)
      await rooms.refresh(this.waveId)
      return this.warnings
    } catch (error) {
      this.problem = (error as Error).message
      return [this.problem]
    }
  }

  async status(after: number): Promise<SimulatorStatus> {
    const { waveId, instanceId: id = '', people, problem, warnings } = this
    const { value: page = [] } = await this.services.store.postLog
      .read({ waveId, id }, 'changes', after)
      .next()
    const deltas: LoggedDelta[] = []
    for (const { version, author, changes } of page)
      deltas.push({ version, author, changes: JSON.parse(changes ?? '[]') })
    return { source: nameOf(this.project), problem, warnings, waveId, people, deltas }
  }

  private async place(waveId: string, { id: gadget, title }: GadgetInfo): Promise<string> {
    const { store, rooms } = this.services
    const [id, { id: addedBy }] = [newId(), this.people[0] as SimulatedPerson]
    const role = (await store.waves.roleOf(waveId, addedBy)) as Role
    await store.waves.admit(waveId, addedBy, 'owner')
    await rooms.refresh(waveId)
    await rooms.use(waveId, (room) => room.commit(addedBy, { type: 'add', id, parent: null }))
    await store.instances.add(waveId, { id, gadget, title, addedBy }, true)
    await store.waves.admit(waveId, addedBy, role)
    await rooms.refresh(waveId)
    return id
  }
}
