import { Refusal } from '../../../../protocol/refusal.ts'
import type { Role } from '../../../../protocol/roles.ts'
import type { Robot } from '../../../../protocol/routes/robots.ts'
import { transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'
import { PERSON_COLUMNS, People, toPerson } from '../people/people.ts'
import { Sessions } from '../people/sessions.ts'
import { Waves } from '../waves/waves.ts'
import { NEVER, Webhooks } from './webhooks.ts'

const MAX_ROBOTS_IN_WAVE = 20
const SESSION_LABEL = 'A robot'

interface NewRobot {
  name: string
  role: Role
  madeBy: string
  webhook?: { url: string; secret: string }
}

/** Which participants are robots, and whose. */
export class Robots {
  readonly webhooks: Webhooks

  constructor(private readonly database: Database) {
    this.webhooks = new Webhooks(database)
  }

  /** The id of whoever made this participant, or `undefined` if it is no robot. */
  async makerOf(participantId: string): Promise<string | undefined> {
    const row = await this.database
      .selectFrom('robots')
      .select('made_by')
      .where('participant_id', '=', participantId)
      .executeTakeFirst()
    return row?.made_by
  }

  /** The robots that were made for a wave and are still in it, oldest first. */
  async of(waveId: string): Promise<Robot[]> {
    const rows = await this.database
      .selectFrom('members')
      .innerJoin('robots', (join) =>
        join
          .onRef('robots.participant_id', '=', 'members.participant_id')
          .onRef('robots.wave_id', '=', 'members.wave_id'),
      )
      .innerJoin('participants', 'participants.id', 'members.participant_id')
      .leftJoin('webhooks', 'webhooks.robot_id', 'members.participant_id')
      .select([...PERSON_COLUMNS, 'members.role', 'robots.made_by', 'url', 'tried_at', 'problem', 'due_at'])
      .where('members.wave_id', '=', waveId)
      .orderBy('members.position')
      .execute()
    return rows.map(({ url, tried_at: time, problem, due_at: dueAt, ...row }) => ({
      ...toPerson(row),
      role: row.role,
      madeBy: row.made_by,
      webhook:
        url === null
          ? null
          : {
              url,
              triedAt: time === null ? null : new Date(time).toISOString(),
              problem,
              isDisabled: dueAt === NEVER,
            },
    }))
  }

  create(waveId: string, { name, role, madeBy, webhook }: NewRobot): Promise<Robot & { token: string }> {
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      const robots = new Robots(transaction)
      if ((await robots.of(waveId)).length >= MAX_ROBOTS_IN_WAVE) {
        throw new Refusal(
          'tooLarge',
          `That is over the limit of ${MAX_ROBOTS_IN_WAVE} robots in a wave, so remove one first.`,
        )
      }
      const { id } = await new People(transaction).create(name)
      await transaction
        .insertInto('robots')
        .values({ participant_id: id, wave_id: waveId, made_by: madeBy })
        .execute()
      await new Waves(transaction).admit(waveId, id, role)
      if (webhook) await robots.webhooks.add({ robotId: id, waveId, ...webhook })
      const token = await new Sessions(transaction).start(id, SESSION_LABEL)
      return { ...(await robots.find(waveId, id)), token }
    })
  }

  /**
   * Replaces a robot's token and webhook secret, and makes `madeBy` its maker. Also returns the ids of the sessions
   * ended.
   */
  renew(
    waveId: string,
    id: string,
    { madeBy, secret }: { madeBy: string; secret: string },
  ): Promise<{ token: string; secret?: string; ended: string[] }> {
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      const robots = new Robots(transaction)
      const { webhook } = await robots.find(waveId, id)
      await transaction
        .updateTable('robots')
        .set({ made_by: madeBy })
        .where('participant_id', '=', id)
        .execute()
      await transaction.updateTable('webhooks').set({ secret }).where('robot_id', '=', id).execute()
      const ended = await new Sessions(transaction).end(id, 'all')
      const token = await new Sessions(transaction).start(id, SESSION_LABEL)
      return { token, secret: webhook ? secret : undefined, ended }
    })
  }

  async enableWebhook(waveId: string, id: string): Promise<void> {
    if (!(await this.find(waveId, id)).webhook) throw new Refusal('missing', 'This robot has no webhook.')
    await this.webhooks.enable(id)
  }

  /** Returns the ids of the sessions ended. */
  remove(waveId: string, id: string, decidedBy: string): Promise<string[]> {
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      await new Robots(transaction).find(waveId, id)
      await new Waves(transaction).setRole(waveId, id, null, decidedBy)
      return new Sessions(transaction).end(id, 'all')
    })
  }

  private async find(waveId: string, id: string): Promise<Robot> {
    const robot = (await this.of(waveId)).find((each) => each.id === id)
    if (!robot) throw new Refusal('missing', 'This wave has no such robot.')
    return robot
  }
}
