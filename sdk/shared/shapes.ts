/** A type guard. Any participant can write anything, so a stored value that fails its shape is treated as absent. */
export type Shape<T> = (value: unknown) => value is T

type Fields = Record<string, Shape<unknown>>
type Typed<Of extends Fields> = { [Name in keyof Of]: Of[Name] extends Shape<infer T> ? T : never }

/** Shapes for what JSON can hold. Any other type guard will do as well. */
export const is = {
  string: (value: unknown): value is string => typeof value === 'string',
  /** JSON can spell infinity as 1e999, which this refuses. */
  number: (value: unknown): value is number => Number.isFinite(value),
  boolean: (value: unknown): value is boolean => typeof value === 'boolean',
  oneOf:
    <const T>(...choices: readonly T[]): Shape<T> =>
    (value): value is T =>
      choices.includes(value as T),
  optional:
    <T>(shape: Shape<T>): Shape<T | undefined> =>
    (value): value is T | undefined =>
      value === undefined || shape(value),
  array:
    <T>(item: Shape<T>): Shape<T[]> =>
    (value): value is T[] =>
      Array.isArray(value) && value.every((each) => item(each)),
  /** Fields that it does not name are let through, so that a newer version of a gadget can add some. */
  object:
    <Of extends Fields>(fields: Of): Shape<Typed<Of>> =>
    (value): value is Typed<Of> =>
      typeof value === 'object' &&
      value !== null &&
      !Array.isArray(value) &&
      Object.entries(fields).every(([name, shape]) => shape((value as Record<string, unknown>)[name])),
}

export function parseValue<T>(json: string | undefined, shape: Shape<T>): T | undefined {
  try {
    const value: unknown = JSON.parse(json ?? '')
    return shape(value) ? value : undefined
  } catch {
    return undefined
  }
}

/** Throws for a value that would be read back as absent. */
export function serialiseValue<T>(value: T, shape: Shape<T>, name: string): string {
  const json = JSON.stringify(value)
  if (parseValue(json, shape) === undefined)
    throw new TypeError(`The value does not have the shape of "${name}".`)
  return json
}
