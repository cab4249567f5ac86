import type { Gadget } from 'wavehost/sdk'
import { Atlas } from './atlas.ts'
import type { Work } from './marks.ts'
import { FEWEST_VERTICES, flawIn, type Kind, type Move } from './shapes.ts'
import type { Place } from './sphere.ts'

/** What a person can do at the globe, whether by pointer or by keyboard. */
export class Desk {
  readonly atlas: Atlas
  /** What came of their last act, if that needs saying. */
  notice = ''
  private current: Work = {}

  constructor(
    private readonly gadget: Gadget,
    private readonly onChange: () => void,
  ) {
    this.atlas = new Atlas(gadget)
  }

  /** Someone who may no longer write keeps only their selection. */
  get work(): Work {
    return this.gadget.canWrite() ? this.current : { selected: this.current.selected }
  }

  get canFinish(): boolean {
    const { draft } = this.work
    return draft !== undefined && draft.path.length >= FEWEST_VERTICES[draft.kind]
  }

  get canMove(): boolean {
    return this.gadget.canWrite() && !this.work.draft
  }

  select(id: string | undefined): void {
    this.become({ selected: id })
  }

  begin(kind: Kind): void {
    this.become({ draft: { kind, path: [] } })
  }

  /** Gives the draft its next vertex, which finishes a point. */
  add(place: Place): void {
    const { draft } = this.work
    if (!draft) return
    const longer = { kind: draft.kind, path: [...draft.path, place] }
    const flaw = flawIn(longer.kind, longer.path)
    this.become({ draft: flaw ? draft : longer }, flaw)
    if (draft.kind === 'point') this.finish()
  }

  takeBack(): void {
    const { draft } = this.work
    if (draft) this.become({ draft: { ...draft, path: draft.path.slice(0, -1) } })
  }

  finish(): void {
    const { draft } = this.work
    if (!draft || !this.canFinish) return
    if (this.atlas.isFull) this.become({ draft }, 'The globe is full. Someone must delete a shape first.')
    else this.become({ selected: this.atlas.place(draft.kind, draft.path) })
  }

  /** Shows a move here and to the others, without saving it. The shape stays at the last place that it can take. */
  drag(move: Move): void {
    const objection = this.atlas.objectionTo(move)
    this.become({ selected: move.id, drag: objection ? this.work.drag : move }, objection)
    if (!objection) this.gadget.broadcast(move)
  }

  /** The others hear that the drag is over only once it is saved, or the shape would jump back in between. */
  drop(): void {
    const { drag, selected } = this.work
    if (drag) void this.atlas.move(drag).then(() => this.gadget.broadcast(this.work.drag ?? null))
    this.select(selected)
  }

  /** Gives up the drag or the draft, or else the selection. */
  cancel(): void {
    const { drag } = this.work
    if (drag) this.gadget.broadcast(null)
    this.select(drag?.id)
  }

  move(move: Move): void {
    const objection = this.atlas.objectionTo(move)
    void this.atlas.move(move)
    this.become({ selected: move.id }, objection ?? 'Moved to the centre.')
  }

  delete(id: string): void {
    this.atlas.delete(id)
    this.become({}, 'Deleted.')
  }

  private become(work: Work, notice = ''): void {
    this.current = work
    this.notice = notice
    this.onChange()
  }
}
