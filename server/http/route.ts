// Joins route declarations to their handlers, and types each handler by its declaration.

import type { Request, Response } from 'express'
import type { z } from 'zod'
import type { Role } from '../../protocol/roles.ts'
import type { Method, ParameterOf, RouteDeclaration, Routes } from '../../protocol/routes/declaration.ts'
import { splitRoute } from '../../protocol/routes/declaration.ts'
import type { Session } from '../storage/tables/people/sessions.ts'

/** The caller, as a participant of the wave in the route's path. */
export interface WaveMember {
  waveId: string
  id: string
  role: Role
}

/** Writes an answer that is not plain JSON, such as a file. */
export type Responder = (response: Response) => void | Promise<void>

/** What a handler gets for every route. */
export interface BaseCall {
  request: Request
  response: Response
  /**
   * The server's address, for links that people pass on. Reading it refuses a bad Host header, so take it as a
   * parameter, before anything has been changed.
   */
  readonly baseUrl: string
  /** Refuses a caller who has lost their rights while the handler waited. */
  authorizeAgain(): Promise<void>
  /** The path of this route with another query, for a list's `next`. */
  nextPage(query: Record<string, string | number | undefined>): string
}

type CallerFor<Access> = Access extends 'anyone'
  ? unknown
  : Access extends Role
    ? { session: Session; member: WaveMember }
    : { session: Session }

type Parsed<Schema> = Schema extends 'file' ? Buffer : Schema extends z.ZodType ? z.output<Schema> : undefined

/** A request that has passed every check in its declaration. */
type Call<Key, Declared extends RouteDeclaration> = BaseCall &
  CallerFor<Declared['access']> & {
    params: Record<ParameterOf<Key>, string>
    query: Parsed<Declared['query']>
    body: Declared['streamsBody'] extends true ? undefined : Parsed<Declared['body']>
  }

type Result<Answer> = Answer extends 'file'
  ? Responder
  : Answer extends z.ZodType
    ? z.output<Answer> | Responder
    : unknown

export type Handlers<Declarations> = {
  [Key in keyof Declarations]: Declarations[Key] extends infer Declared extends RouteDeclaration
    ? (call: Call<Key, Declared>) => Result<Declared['answer']> | Promise<Result<Declared['answer']>>
    : never
}

export interface Route {
  method: Method
  path: string
  declaration: RouteDeclaration
  handle(call: BaseCall): unknown
}

/** The compiler demands one handler for each declaration, and holds its result to the answer's schema. */
export function implement<Declarations extends Routes>(
  declarations: Declarations,
  handlers: NoInfer<Handlers<Declarations>>,
): Route[] {
  return Object.entries<RouteDeclaration>(declarations).map(([key, declaration]) => ({
    ...splitRoute(key),
    declaration,
    handle: handlers[key as keyof Declarations] as Route['handle'],
  }))
}
