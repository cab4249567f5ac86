import type { RequestHandler } from 'express'

/** nginx's status for a caller who hung up before the answer began. */
const HUNG_UP = 499

export interface Answered {
  method: string
  /** The route's pattern, and not the URL, which may hold a secret and has unbounded cardinality. */
  route: string
  status: number
  milliseconds: number
}

/** Reports each request once it is over. */
export function observeRequests(report: (answered: Answered) => void): RequestHandler {
  return (request, response, next) => {
    const start = performance.now()
    response.once('close', () => {
      report({
        method: request.method,
        route: request.route ? String(request.route.path) : 'unmatched',
        status: response.headersSent ? response.statusCode : HUNG_UP,
        milliseconds: Math.round((performance.now() - start) * 10) / 10,
      })
    })
    next()
  }
}
