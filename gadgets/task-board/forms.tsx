import type { ComponentChildren, VNode } from 'preact'
import { useGadget } from 'wavehost/sdk/preact'
import { type Card, type Column, LONGEST_NAME, LONGEST_TEXT } from './board.ts'
import { type Desk, FIELD_ID } from './desk.ts'

interface FormProps {
  desk: Desk
  action: string
  onSave(): void
  onRemove?: (() => void) | undefined
  children: ComponentChildren
}

function Form({ desk, action, onSave, onRemove, children }: FormProps): VNode {
  function submit(event: Event): void {
    event.preventDefault()
    onSave()
  }
  return (
    <form
      onSubmit={submit}
      onKeyDown={({ key, isComposing }) => key === 'Escape' && !isComposing && desk.close()}
    >
      {children}
      <div class="actions">
        <button type="submit" id="draft-save" class="primary">
          {action}
        </button>
        <button type="button" id="draft-cancel" class="quiet" onClick={desk.close}>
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

function TaskField({ desk, saved = '' }: { desk: Desk; saved?: string }): VNode {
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
      maxLength={LONGEST_TEXT}
      value={desk.draft?.text ?? saved}
      onInput={(event) => desk.amend({ text: event.currentTarget.value })}
      onKeyDown={submitOnEnter}
    />
  )
}

/** Stays open, for the next card. */
export function NewCardForm({ desk, column }: { desk: Desk; column: Column }): VNode {
  function add(): void {
    const text = desk.draft?.text?.trim()
    if (!text) return
    desk.board.addCard(column.id, text)
    desk.announce(`Added “${text}” to ${column.name}.`)
    desk.open({ of: 'newCard', id: column.id })
  }
  return (
    <Form desk={desk} action="Add" onSave={add}>
      <TaskField desk={desk} />
    </Form>
  )
}

export function CardForm({ desk, card }: { desk: Desk; card: Card }): VNode {
  const { participants } = useGadget()
  const { board, draft } = desk
  const assignee = draft?.assignee ?? card.assignee ?? ''

  function save(): void {
    if (draft?.text !== undefined) board.reword(card.id, draft.text)
    if (draft?.assignee !== undefined) board.assign(card.id, draft.assignee || undefined)
    if (draft?.column && draft.column !== card.column) board.move(card.id, { column: draft.column, index: 0 })
    desk.close()
  }
  function remove(): void {
    board.removeCard(card.id)
    desk.announce(`Removed “${card.text}”.`)
    desk.close()
  }
  return (
    <Form desk={desk} action="Save" onSave={save} onRemove={remove}>
      <TaskField desk={desk} saved={card.text} />
      <label for="draft-assignee">Assigned to</label>
      <select
        id="draft-assignee"
        value={assignee}
        onChange={(event) => desk.amend({ assignee: event.currentTarget.value })}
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
        onChange={(event) => desk.amend({ column: event.currentTarget.value })}
      >
        {desk.columns.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </Form>
  )
}

export function ColumnForm({ desk, column }: { desk: Desk; column: Column }): VNode {
  const heir = desk.columns.find(({ id }) => id !== column.id)
  function save(): void {
    desk.board.renameColumn(column.id, desk.draft?.text ?? '')
    desk.close()
  }
  function remove(): void {
    desk.board.removeColumn(column.id)
    desk.announce(`Removed the column ${column.name}.`)
    desk.close()
  }
  return (
    <Form desk={desk} action="Save" onSave={save} onRemove={heir && remove}>
      <input
        id={FIELD_ID}
        aria-label="Column name"
        dir="auto"
        required
        maxLength={LONGEST_NAME}
        value={desk.draft?.text ?? column.name}
        onInput={(event) => desk.amend({ text: event.currentTarget.value })}
      />
      {heir && column.cards.length > 0 && (
        <p class="hint">
          If you remove it, its cards go to <bdi>{heir.name}</bdi>.
        </p>
      )}
    </Form>
  )
}
