/** Milliseconds since 1970. */
export type Time = number

/**
 * What happens to the rows that hold a person's id in some column. `PersonalData` carries these rules out, except for
 * `custom`, which needs a comment that names the code that does.
 */
export interface PersonRule<Column = string> {
  /**
   * When a guest signs in and turns out to be someone who already has an account. `reassignUnlessDuplicate` names the
   * other half of the table's key: where both people have such a row, the guest's is deleted.
   */
  onMerge: 'keep' | 'delete' | 'reassign' | { reassignUnlessDuplicate: Column } | 'custom'
  /** When an admin deletes a person. An id that is kept then leads only to the name "Deleted person". */
  onDelete: 'keep' | 'delete' | 'custom'
}

/** For an id that records who did something. */
export const KEEP = { onMerge: 'keep', onDelete: 'keep' } as const

/** For rows that are of use only to that one person. */
export const DELETE = { onMerge: 'delete', onDelete: 'delete' } as const

/** For a table in which no column holds a person's id. */
export const NO_PEOPLE = {}

export interface Table<Row> {
  personColumns: Partial<Record<string, PersonRule>>
  /** Never set. It only carries the type. */
  row?: Row
}

/** Declares a table's rows, and a rule for each column that can hold a person's id. */
export function table<Row>(
  personColumns: Partial<Record<keyof Row, PersonRule<keyof Row & string>>>,
): Table<Row> {
  return { personColumns }
}
