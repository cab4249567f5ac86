import type { z } from 'zod'
import type { Limit } from '../limits.ts'
import type { Role } from '../roles.ts'

/** The per-minute limits that a route can count towards. */
export type Rate =
  | 'signIns'
  | 'changes'
  | 'uploads'
  | 'transfers'
  | 'searches'
  | 'reads'
  | 'publicReads'
  | 'privateDeltas'
  | 'fetches'

/** What the operator's policy can restrict: creating waves, uploading gadgets, and joining waves. */
export type Permission = 'create' | 'upload' | 'join'

/** One of the operator's limits, or a fixed one. JSON may take `jsonExpansion` bytes for each unit that a limit counts. */
export type BodyLimit = { limit: Limit; jsonExpansion?: number } | { name: string; bytes: number }

/** All that is known of a route. The server's checks, OpenAPI, the page's calls and docs/api.md come from it. */
export interface RouteDeclaration {
  /** OpenAPI's operation id. Programs depend on it, so it never changes. */
  id: string
  summary: string
  /** Anything else that a caller needs to know, in Markdown. */
  description?: string
  /** `person` is anyone with a session. A role is the least that is needed in the wave that `:wave` names. */
  access: 'anyone' | 'person' | 'admin' | Role
  permission?: Permission
  /**
   * They are counted for the caller, or for their address if `access` is `anyone`. By default a person's request counts
   * towards `changes`, unless it is a GET.
   */
  rates?: readonly Rate[]
  query?: z.ZodObject
  body?: z.ZodType | 'file'
  /** 64 KiB by default. */
  bodyLimit?: BodyLimit
  /** The handler reads the file from the request as it arrives, bounds it, and then calls `authorizeAgain`. */
  streamsBody?: true
  /** Without one, the status is 204. */
  answer?: z.ZodType | 'file'
  /** With an answer, the status is 200 by default. */
  status?: 201
}

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/** Declarations by method and path. Paths are under `/api`, and `:name` is a parameter. */
export type Routes = Record<`${Method} /${string}`, RouteDeclaration>

export function splitRoute(route: string): { method: Method; path: string } {
  const [method, path] = route.split(' ') as [Method, string]
  return { method, path }
}

export function statusOf({ answer, status }: RouteDeclaration): number {
  return answer ? (status ?? 200) : 204
}

/** The names of a route's path parameters. */
export type ParameterOf<Route> = Route extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Name}/${infer After}`
    ? Name | ParameterOf<`/${After}`>
    : Rest
  : never
