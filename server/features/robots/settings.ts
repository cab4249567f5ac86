import { parseOrigins, type SettingGroup } from '../../base/settings.ts'

export const WEBHOOK_FLAG = '--allow-webhook-origin'

/** The dispatcher's timing, in milliseconds. */
export interface WebhookTiming {
  /** Between polls for webhooks that have something waiting. */
  poll: number
  /** After a webhook's queue has been emptied, so that a burst of changes is gathered into one event. */
  pause: number
  /** For an endpoint to answer. */
  timeout: number
  /** For a node to finish one attempt, after which another takes over. It must be well above `timeout`. */
  lease: number
  firstRetry: number
  maxRetry: number
}

export interface RobotSettings {
  /** The origins that webhooks may go to. `*` is every public one. */
  webhookOrigins: string[]
  timing: WebhookTiming
}

export const WEBHOOK_TIMING: WebhookTiming = {
  poll: 500,
  pause: 500,
  timeout: 15_000,
  lease: 30_000,
  firstRetry: 1000,
  maxRetry: 10 * 60_000,
}

export const ROBOTS: SettingGroup<RobotSettings> = {
  flags: [
    [
      `${WEBHOOK_FLAG} <origins>`,
      'sites that robots’ webhooks may go to, with commas between (default: none)',
      'list',
    ],
  ],
  read: (read) => ({
    webhookOrigins:
      read(WEBHOOK_FLAG.slice(2), 'origins such as https://example.org, or *', parseOrigins) ?? [],
    timing: WEBHOOK_TIMING,
  }),
}
