import { type Expression, type RawBuilder, sql } from 'kysely'
import { newId } from '../../../base/ids.ts'
import { pagesOf } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'
import type { WebhookEventKind } from '../../schema/robots.ts'

/** An event for a robot, without its content. A join has no versions, so both are 0. */
export interface WebhookEvent {
  occasion: WebhookEventKind
  subject: string
  firstVersion: number
  version: number
  authors: string[]
  time: number
}

export interface QueuedEvent extends WebhookEvent {
  id: string
  position: number
}

/**
 * Selects the people whose joining has not been queued for this webhook. Joins are not in the log, but everyone who has
 * joined is a member or, after leaving, an absentee. So no join is missed, however late this runs.
 */
export function newcomers(
  robotId: Expression<string> | string,
  waveId: Expression<string> | string,
): RawBuilder<{ participant_id: string; joined_at: number }> {
  return sql`
    select participant_id, joined_at from members where wave_id = ${waveId} and not exists (
      select 1 from webhook_joins as seen where seen.robot_id = ${robotId}
        and seen.participant_id = members.participant_id and seen.joined_at = members.joined_at)
    union all
    select participant_id, 0 from absentees where wave_id = ${waveId} and not exists (
      select 1 from webhook_joins as seen where seen.robot_id = ${robotId}
        and seen.participant_id = absentees.participant_id)`
}

/** One webhook's queue. Whoever adds to it must hold that webhook's lock. */
export class WebhookEvents {
  constructor(
    private readonly database: Database,
    private readonly robotId: string,
  ) {}

  async first(): Promise<QueuedEvent | undefined> {
    const row = await this.database
      .selectFrom('webhook_events')
      .select([
        'id',
        'position',
        'occasion',
        'subject',
        'first_version as firstVersion',
        'version',
        'authors',
        'time',
      ])
      .where('robot_id', '=', this.robotId)
      .orderBy('position')
      .limit(1)
      .executeTakeFirst()
    return row && { ...row, authors: row.authors.split(' ') }
  }

  async add(events: WebhookEvent[]): Promise<void> {
    const { last } = await this.database
      .selectFrom('webhook_events')
      .select(({ fn }) => fn.max<number | null>('position').as('last'))
      .where('robot_id', '=', this.robotId)
      .executeTakeFirstOrThrow()
    const rows = events.map(({ firstVersion, authors, ...event }, index) => ({
      ...event,
      robot_id: this.robotId,
      position: (last ?? 0) + index + 1,
      id: newId(),
      first_version: firstVersion,
      authors: authors.join(' '),
    }))
    for (const page of pagesOf(rows)) await this.database.insertInto('webhook_events').values(page).execute()
  }

  async drop({ position }: QueuedEvent): Promise<void> {
    await this.database
      .deleteFrom('webhook_events')
      .where('robot_id', '=', this.robotId)
      .where('position', '=', position)
      .execute()
  }

  /** Returns the joins that the webhook has not seen, oldest first, and marks them as seen. */
  async takeJoins(waveId: string): Promise<WebhookEvent[]> {
    const { rows } = await newcomers(this.robotId, waveId).execute(this.database)
    for (const page of pagesOf(rows)) {
      await this.database
        .insertInto('webhook_joins')
        .values(page.map((row) => ({ ...row, robot_id: this.robotId })))
        .onConflict((conflict) =>
          conflict
            .columns(['robot_id', 'participant_id'])
            .doUpdateSet((column) => ({ joined_at: column.ref('excluded.joined_at') })),
        )
        .execute()
    }
    return rows
      .map(
        ({ participant_id: subject, joined_at: time }): WebhookEvent => ({
          occasion: 'join',
          subject,
          firstVersion: 0,
          version: 0,
          authors: [subject],
          time: time || Date.now(),
        }),
      )
      .sort((a, b) => a.time - b.time)
  }
}
