// The constraints that tables are declared with.
import type { ColumnDefinitionBuilder } from 'kysely'

type Column = (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder

export const key: Column = (column) => column.primaryKey().notNull()
export const required: Column = (column) => column.notNull()
export const zero: Column = (column) => column.notNull().defaultTo(0)
export const refersTo =
  (target: string): Column =>
  (column) =>
    column.notNull().references(target)
export const partOf =
  (target: string): Column =>
  (column) =>
    refersTo(target)(column).onDelete('cascade')
