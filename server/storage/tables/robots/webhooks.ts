import { setImmediate } from 'node:timers/promises'
import { type SqlBool, sql } from 'kysely'
import { newId } from '../../../base/ids.ts'
import { transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'
import { type EntryHeader, Log } from '../log/log.ts'
import { isSelfOrMakerBlocked } from '../people/account-statuses.ts'
import { newcomers, type QueuedEvent, type WebhookEvent, WebhookEvents } from './webhook-events.ts'

/** How many entries of the log are turned into events when a lease is taken. */
const MAX_ENTRIES_PER_LEASE = 2000

/** Looking for joins reads each wave's members, so it is done in pages, and other work runs between them. */
const WEBHOOKS_AT_ONCE = 50

/** The `due_at` of a disabled webhook. */
export const NEVER = Number.MAX_SAFE_INTEGER

export interface Webhook {
  robotId: string
  waveId: string
  url: string
}

/** The exclusive right to deliver to a webhook, until it is released or expires. */
export interface Lease extends Webhook {
  holder: string
  /** Whether the log has more entries than were queued when this lease was taken. */
  isBehind: boolean
}

export interface Delivery {
  event: QueuedEvent
  secret: string
  /** How many attempts have failed in a row. */
  failures: number
}

export type SizedEntryHeader = EntryHeader & { weight: number }

/** How an attempt ended. Without a `problem` the event is done: it was delivered, or there was nothing to send. */
export interface Outcome {
  wasTried: boolean
  problem: string | null
  /** How long the endpoint has asked to be left alone. */
  waitMs?: number
  /** Whether it has asked for no more, which disables the webhook. */
  isGone?: boolean
}

/** A robot that is signed out or blocked gets no webhooks. */
const HAS_VALID_TOKEN = sql<SqlBool>`exists (select 1 from sessions where participant_id = webhooks.robot_id)
  and not ${isSelfOrMakerBlocked(sql.ref('webhooks.robot_id'))}`

/** Each webhook's cursor, queue and lease. No method lasts for a delivery, so none holds a connection during one. */
export class Webhooks {
  constructor(private readonly database: Database) {}

  /** A new webhook gets no events for the existing log, or for the people who have already joined. */
  async add({ robotId, waveId, url, secret }: Webhook & { secret: string }): Promise<void> {
    const cursor = await new Log(this.database).lastVersion(waveId)
    await this.database
      .insertInto('webhooks')
      .values({ robot_id: robotId, wave_id: waveId, url, secret, cursor })
      .execute()
    await new WebhookEvents(this.database, robotId).takeJoins(waveId)
  }

  /**
   * Queues new joins for every webhook, even one that is backing off. Otherwise a person's second join could hide their
   * first.
   */
  async noteJoins(): Promise<void> {
    const hasNewcomers = sql<SqlBool>`exists (${newcomers(sql.ref('webhooks.robot_id'), sql.ref('webhooks.wave_id'))})`
    for (let last: string | undefined = ''; last !== undefined; await setImmediate()) {
      const page: Array<{ robotId: string; waveId: string; hasNewcomers: SqlBool }> = await this.database
        .selectFrom('webhooks')
        .select(['robot_id as robotId', 'wave_id as waveId', hasNewcomers.as('hasNewcomers')])
        .where('robot_id', '>', last)
        .orderBy('robot_id')
        .limit(WEBHOOKS_AT_ONCE)
        .execute()
      for (const { robotId, waveId } of page.filter((row) => row.hasNewcomers)) {
        await transact(this.database, `webhook ${robotId}`, async (transaction) => {
          const events = new WebhookEvents(transaction, robotId)
          await events.add(await events.takeJoins(waveId))
        })
      }
      last = page[WEBHOOKS_AT_ONCE - 1]?.robotId
    }
  }

  /** The webhooks that have work waiting and are not leased, pausing or backing off, longest waiting first. */
  due(): Promise<Webhook[]> {
    return this.database
      .selectFrom('webhooks')
      .select(['robot_id as robotId', 'wave_id as waveId', 'url'])
      .where('due_at', '<=', Date.now())
      .where(({ or, exists, selectFrom }) =>
        or([
          exists(
            selectFrom('webhook_events').select('position').whereRef('robot_id', '=', 'webhooks.robot_id'),
          ),
          exists(
            selectFrom('log')
              .select('version')
              .whereRef('wave_id', '=', 'webhooks.wave_id')
              .whereRef('version', '>', 'webhooks.cursor'),
          ),
        ]),
      )
      .where(HAS_VALID_TOKEN)
      .orderBy('due_at')
      .execute()
  }

  /**
   * Takes a lease, unless another node has it. An empty queue is refilled from the log in the transaction that moves
   * the cursor. So an event keeps its id and versions through every retry and crash, and a dead endpoint's queue stays
   * short.
   */
  lease(
    webhook: Webhook,
    leaseMs: number,
    summarize: (entries: SizedEntryHeader[]) => WebhookEvent[],
  ): Promise<Lease | undefined> {
    const { robotId, waveId } = webhook
    return transact(this.database, `webhook ${robotId}`, async (transaction) => {
      const holder = newId()
      const row = transaction.updateTable('webhooks').where('robot_id', '=', robotId)
      const taken = await row
        .set({ holder, due_at: Date.now() + leaseMs })
        .where('due_at', '<=', Date.now())
        .returning('cursor')
        .executeTakeFirst()
      if (!taken) return undefined
      const events = new WebhookEvents(transaction, robotId)
      if (await events.first()) return { ...webhook, holder, isBehind: false }

      const entries = await transaction
        .selectFrom('log')
        .select(['version', 'author', 'time', 'subject', 'action', sql<number>`length(bytes)`.as('weight')])
        .where('wave_id', '=', waveId)
        .where('version', '>', taken.cursor)
        .orderBy('version')
        .limit(MAX_ENTRIES_PER_LEASE)
        .execute()
      // Joins are read after the log but queued before it, so that a person's join always precedes their changes.
      await events.add([...(await events.takeJoins(waveId)), ...summarize(entries)])
      await row.set({ cursor: entries.at(-1)?.version ?? taken.cursor }).execute()
      return { ...webhook, holder, isBehind: entries.length === MAX_ENTRIES_PER_LEASE }
    })
  }

  /**
   * The next delivery, or `undefined` if the queue is empty, the lease is lost, or the robot is signed out or blocked.
   */
  async next({ robotId, holder }: Lease): Promise<Delivery | undefined> {
    const event = await new WebhookEvents(this.database, robotId).first()
    const row = await this.database
      .selectFrom('webhooks')
      .select(['secret', 'failures'])
      .where('robot_id', '=', robotId)
      .where('holder', '=', holder)
      .where(HAS_VALID_TOKEN)
      .executeTakeFirst()
    return event && row && { event, ...row }
  }

  /** Records an attempt and renews the lease, unless that has been lost. Disabling the webhook ends the lease. */
  settle(
    lease: Lease,
    { event, failures }: Delivery,
    { wasTried, problem, isGone }: Outcome,
    leaseMs: number,
  ): Promise<void> {
    return transact(this.database, `webhook ${lease.robotId}`, async (transaction) => {
      const time = Date.now()
      const { numUpdatedRows } = await transaction
        .updateTable('webhooks')
        .set({
          ...(isGone ? { due_at: NEVER, holder: null } : { due_at: time + leaseMs }),
          ...(wasTried && { tried_at: time, problem, failures: problem ? failures + 1 : 0 }),
        })
        .where('robot_id', '=', lease.robotId)
        .where('holder', '=', lease.holder)
        .executeTakeFirstOrThrow()
      if (numUpdatedRows > 0 && !problem) await new WebhookEvents(transaction, lease.robotId).drop(event)
    })
  }

  async release({ robotId, holder }: Lease, pauseMs: number): Promise<void> {
    await this.database
      .updateTable('webhooks')
      .set({ holder: null, due_at: Date.now() + pauseMs })
      .where('robot_id', '=', robotId)
      .where('holder', '=', holder)
      .execute()
  }

  /** Makes a webhook due now, unless it is being delivered. */
  async enable(robotId: string): Promise<void> {
    await this.database
      .updateTable('webhooks')
      .set({ due_at: 0, failures: 0 })
      .where('robot_id', '=', robotId)
      .where('holder', 'is', null)
      .execute()
  }

  /** For a server that has its database to itself, where any lease at start-up is one that a crash left. */
  async releaseAll(): Promise<void> {
    await this.database
      .updateTable('webhooks')
      .set({ holder: null, due_at: 0 })
      .where('holder', 'is not', null)
      .execute()
  }
}
