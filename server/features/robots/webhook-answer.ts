// What an endpoint's answer means, as Standard Webhooks has it.
import type { ResponseHead } from '../../base/outbound-http.ts'
import type { Outcome } from '../../storage/tables/robots/webhooks.ts'

const MAX_RETRY_AFTER_MS = 24 * 60 * 60_000

/** The header is a number of seconds, or a date. The oldest form of date names no zone, and is in GMT too. */
export function retryAfterMs(header = '', now = Date.now()): number {
  const date = header.endsWith('GMT') ? header : `${header} GMT`
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(date) - now
  return wait > 0 ? Math.ceil(Math.min(wait, MAX_RETRY_AFTER_MS)) : 0
}

export function outcomeOf({ status, headers }: ResponseHead): Outcome {
  if (status >= 200 && status < 300) return { wasTried: true, problem: null }
  const answered = `It answered with status ${status}`
  if (status === 410)
    return { wasTried: true, problem: `${answered}, which asks for no more webhooks.`, isGone: true }
  const waitMs = retryAfterMs(headers['retry-after'])
  const remarks = [answered]
  if (status >= 300 && status < 400) remarks.push('redirects are not followed')
  if (waitMs > 0) remarks.push(`the next attempt waits ${Math.ceil(waitMs / 1000)} s for its Retry-After`)
  return { wasTried: true, problem: `${remarks.join(', and ')}.`, waitMs }
}
