import type { ComponentChildren, VNode } from 'preact'
import { useGadget } from 'wavehost/sdk/preact'
import { type Card, type Column, MAX_NAME_LENGTH, MAX_TEXT_LENGTH } from './board.ts'
import { type BoardContext, FIELD_ID } from './context.ts'

interface FormProps {
  context: BoardContext
  action: string
  onSave(): void
  onRemove?: (() => void) | undefined
  children: ComponentChildren
}

function Form({ context, action, onSave, onRemove, children }: FormProps): VNode {
  function submit(event: Event): void {
    event.preventDefault()
    onSave()
  }
  return (
    <form
      onSubmit={submit}
      onKeyDown={({ key, isComposing }) => key === 'Escape' && !isComposing && context.close()}
    >
      {children}
      <div class="actions">
        <button type="submit" id="draft-save" class="primary">
          {action}
        </button>
        <button type="button" id="draft-cancel" class="quiet" onClick={context.close}>
          Cancel
        </button>
        {onRemove && (
          <button type="button" id="draft-remove" class="quiet remove" onClick={onRemove}>
            Remove
          </button>
        )}
      </div>
    </form>
  )
}

function TaskField({ context, saved = '' }: { context: BoardContext; saved?: string }): VNode {
  function submitOnEnter(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return
    event.preventDefault()
    ;(event.target as HTMLTextAreaElement).form?.requestSubmit()
  }
  return (
    <textarea
      id={FIELD_ID}
      aria-label="Task"
      placeholder="What needs doing?"
      dir="auto"
      rows={2}
      required
      maxLength={MAX_TEXT_LENGTH}
      value={context.draft?.text ?? saved}
      onInput={(event) => context.updateDraft({ text: event.currentTarget.value })}
      onKeyDown={submitOnEnter}
    />
  )
}

/** Stays open, for the next card. */
export function NewCardForm({ context, column }: { context: BoardContext; column: Column }): VNode {
  function add(): void {
    const text = context.draft?.text?.trim()
    if (!text) return
    context.board.addCard(column.id, text)
    context.announce(`Added “${text}” to ${column.name}.`)
    context.open({ of: 'newCard', id: column.id })
  }
  return (
    <Form context={context} action="Add" onSave={add}>
      <TaskField context={context} />
    </Form>
  )
}

export function CardForm({ context, card }: { context: BoardContext; card: Card }): VNode {
  const { participants } = useGadget()
  const { board, draft } = context
  const assignee = draft?.assignee ?? card.assignee ?? ''

  function save(): void {
    if (draft?.text !== undefined) board.setText(card.id, draft.text)
    if (draft?.assignee !== undefined) board.assign(card.id, draft.assignee || undefined)
    if (draft?.column && draft.column !== card.column) board.move(card.id, { column: draft.column, index: 0 })
    context.close()
  }
  function remove(): void {
    board.removeCard(card.id)
    context.announce(`Removed “${card.text}”.`)
    context.close()
  }
  return (
    <Form context={context} action="Save" onSave={save} onRemove={remove}>
      <TaskField context={context} saved={card.text} />
      <label for="draft-assignee">Assigned to</label>
      <select
        id="draft-assignee"
        value={assignee}
        onChange={(event) => context.updateDraft({ assignee: event.currentTarget.value })}
      >
        <option value="">Nobody</option>
        {participants.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
        {assignee && !participants.some(({ id }) => id === assignee) && (
          <option value={assignee}>Someone who has left</option>
        )}
      </select>
      <label for="draft-column">Column</label>
      <select
        id="draft-column"
        value={draft?.column ?? card.column}
        onChange={(event) => context.updateDraft({ column: event.currentTarget.value })}
      >
        {context.columns.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </Form>
  )
}

export function ColumnForm({ context, column }: { context: BoardContext; column: Column }): VNode {
  const fallbackColumn = context.columns.find(({ id }) => id !== column.id)
  function save(): void {
    context.board.renameColumn(column.id, context.draft?.text ?? '')
    context.close()
  }
  function remove(): void {
    context.board.removeColumn(column.id)
    context.announce(`Removed the column ${column.name}.`)
    context.close()
  }
  return (
    <Form context={context} action="Save" onSave={save} onRemove={fallbackColumn && remove}>
      <input
        id={FIELD_ID}
        aria-label="Column name"
        dir="auto"
        required
        maxLength={MAX_NAME_LENGTH}
        value={context.draft?.text ?? column.name}
        onInput={(event) => context.updateDraft({ text: event.currentTarget.value })}
      />
      {fallbackColumn && column.cards.length > 0 && (
        <p class="hint">
          If you remove it, its cards go to <bdi>{fallbackColumn.name}</bdi>.
        </p>
      )}
    </Form>
  )
}
