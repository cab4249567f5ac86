import type { Gadget } from 'wavehost/sdk'
import type { Interaction } from './drawables.ts'
import { ShapeStore } from './shape-store.ts'
import { type Kind, MIN_VERTICES, type Move, validationError } from './shapes.ts'
import type { Place } from './sphere.ts'

/** What a person can do at the globe, whether by pointer or by keyboard. */
export class Controller {
  readonly store: ShapeStore
  /** The status message about the last action, or the empty string. */
  notice = ''
  private current: Interaction = {}

  constructor(
    private readonly gadget: Gadget,
    private readonly onChange: () => void,
  ) {
    this.store = new ShapeStore(gadget)
  }

  /** Someone who may no longer write keeps only their selection. */
  get interaction(): Interaction {
    return this.gadget.canWrite() ? this.current : { selected: this.current.selected }
  }

  get canFinish(): boolean {
    const { draft } = this.interaction
    return draft !== undefined && draft.path.length >= MIN_VERTICES[draft.kind]
  }

  get canMove(): boolean {
    return this.gadget.canWrite() && !this.interaction.draft
  }

  select(id: string | undefined): void {
    this.setInteraction({ selected: id })
  }

  begin(kind: Kind): void {
    this.setInteraction({ draft: { kind, path: [] } })
  }

  /** Gives the draft its next vertex, which finishes a point. */
  add(place: Place): void {
    const { draft } = this.interaction
    if (!draft) return
    const longer = { kind: draft.kind, path: [...draft.path, place] }
    const error = validationError(longer.kind, longer.path)
    this.setInteraction({ draft: error ? draft : longer }, error)
    if (draft.kind === 'point') this.finish()
  }

  undoVertex(): void {
    const { draft } = this.interaction
    if (draft) this.setInteraction({ draft: { ...draft, path: draft.path.slice(0, -1) } })
  }

  finish(): void {
    const { draft } = this.interaction
    if (!draft || !this.canFinish) return
    if (this.store.isFull)
      this.setInteraction({ draft }, 'The globe is full. Someone must delete a shape first.')
    else this.setInteraction({ selected: this.store.place(draft.kind, draft.path) })
  }

  /**
   * Previews a move, locally and to others, without saving it. After an invalid move the last valid one stays shown.
   */
  drag(move: Move): void {
    const error = this.store.moveError(move)
    this.setInteraction({ selected: move.id, drag: error ? this.interaction.drag : move }, error)
    if (!error) this.gadget.broadcast(move)
  }

  /** The end of the drag is broadcast only once it is saved, or others would see the shape jump back in between. */
  drop(): void {
    const { drag, selected } = this.interaction
    if (drag) void this.store.move(drag).then(() => this.gadget.broadcast(this.interaction.drag ?? null))
    this.select(selected)
  }

  /** Gives up the drag or the draft, or else the selection. */
  cancel(): void {
    const { drag } = this.interaction
    if (drag) this.gadget.broadcast(null)
    this.select(drag?.id)
  }

  move(move: Move): void {
    const error = this.store.moveError(move)
    void this.store.move(move)
    this.setInteraction({ selected: move.id }, error ?? 'Moved to the centre.')
  }

  delete(id: string): void {
    this.store.delete(id)
    this.setInteraction({}, 'Deleted.')
  }

  private setInteraction(interaction: Interaction, notice = ''): void {
    this.current = interaction
    this.notice = notice
    this.onChange()
  }
}
