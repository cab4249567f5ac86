import type { Request, RequestHandler } from 'express'
import type { Limits } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { statusOf } from '../../protocol/routes/declaration.ts'
import { parse } from '../base/input.ts'
import type { AuthorizeParts, Caller } from './authorize.ts'
import { authorize } from './authorize.ts'
import { bodyCapOf, isSmallBody, parseBody, readBody } from './body.ts'
import { sendJson } from './json-answer.ts'
import type { BaseCall, Route } from './route.ts'

export interface RouteParts extends AuthorizeParts {
  limits: Limits
}

/** Does for a route all that its declaration says, around its handler. */
export function serveRoute(parts: RouteParts, route: Route): RequestHandler {
  const { site, limits } = parts
  const { declaration } = route
  const cap = declaration.body && !declaration.streamsBody ? bodyCapOf(declaration, limits) : undefined

  return async (request, response) => {
    // Rights are checked after the body is in, or a request sent slowly would outlast its sender's removal. A large
    // body is worth reading only from someone who may send it, so for that they are checked before as well.
    const smallBody = cap && isSmallBody(request, cap) ? await readBody(request, cap) : undefined
    let caller = await authorize(parts, route, request, { spendRates: true })
    const query = declaration.query && parse(declaration.query, request.query, 'The query')
    const bytes = smallBody ?? (cap && (await readBody(request, cap)))
    const body =
      bytes && typeof declaration.body === 'object'
        ? await parseBody(declaration, declaration.body, bytes)
        : bytes
    if (cap && !smallBody) caller = await authorize(parts, route, request, { spendRates: false })

    const call = {
      ...caller,
      params: request.params,
      query,
      body,
      request,
      response,
      get baseUrl(): string {
        return site.link(request, '')
      },
      async authorizeAgain(): Promise<void> {
        await authorize(parts, route, request, { spendRates: false })
      },
      nextPage(next: Parameters<BaseCall['nextPage']>[0]): string {
        const given = Object.entries(next).flatMap(
          ([name, value]): Array<[string, string]> => (value === undefined ? [] : [[name, String(value)]]),
        )
        return `${site.basePath}${request.path.slice(1)}?${new URLSearchParams(given)}`
      },
    }
    let result: unknown
    try {
      result = await route.handle(call)
    } catch (error) {
      throw error instanceof Refusal ? error : ((await lostAccess(parts, route, request, caller)) ?? error)
    }

    if (!declaration.answer) response.sendStatus(204)
    else if (typeof result === 'function') await result(response)
    else await sendJson(response.status(statusOf(declaration)), result)
  }
}

/**
 * A handler fails on a foreign key, or a missing row, if its wave is deleted while it runs. That is no fault of the
 * server's, and this finds the refusal that the caller would get now.
 */
async function lostAccess(
  parts: RouteParts,
  route: Route,
  request: Request,
  { member }: Caller,
): Promise<Refusal | undefined> {
  if (!member) return undefined
  return authorize(parts, route, request, { spendRates: false }).then(
    () => undefined,
    (error: unknown) => (error instanceof Refusal ? error : undefined),
  )
}
