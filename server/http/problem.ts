import { STATUS_CODES } from 'node:http'
import type { ErrorRequestHandler } from 'express'
import type { Logger } from 'pino'
import { Refusal } from '../../protocol/refusal.ts'
import { TooFast } from '../auth/rates.ts'
import {
  DatabaseUnreachable,
  isDiskFull,
  isLocked,
  isUnreachable,
  NotSaved,
} from '../storage/db/not-saved.ts'
import { ShuttingDown } from '../sync/room/closing.ts'

function explain(error: unknown): { status: number; message: string } {
  if (error instanceof Refusal || error instanceof NotSaved) return error
  if (error instanceof ShuttingDown) return { status: 503, message: 'The server is stopping.' }
  if (error instanceof URIError) return { status: 400, message: 'The URL holds a broken percent-escape.' }
  if (isUnreachable(error)) return { status: 503, message: new DatabaseUnreachable(error).message }
  if (isDiskFull(error) || isLocked(error)) return new NotSaved(error)
  return { status: 500, message: 'The server failed. Its log has the cause.' }
}

/** Answers every error as RFC 9457 says. It logs the route and never the URL, which may hold a secret. */
export function answerWithProblem(logger: Logger): ErrorRequestHandler {
  return (error: unknown, request, response, _next) => {
    const { status, message } = explain(error)
    if (status === 500 || isDiskFull(error) || isLocked(error)) {
      logger.error({ err: error, method: request.method, route: request.route?.path }, 'A request failed.')
    }
    if (response.headersSent) return void response.destroy()
    if (status === 401) response.set('WWW-Authenticate', 'Bearer')
    if (error instanceof TooFast) response.set('Retry-After', String(error.retryAfterSeconds))
    response
      .status(status)
      .set('Cache-Control', 'no-store')
      .type('application/problem+json')
      .json({
        type: 'about:blank',
        title: STATUS_CODES[status],
        status,
        detail: message,
        ...(error instanceof Refusal && error.details),
      })
  }
}
