import { formatStorage, type Quota } from '../../protocol/admin.ts'
import type { Access, Deed } from '../../protocol/api.ts'
import { Refusal } from '../../protocol/refusal.ts'
import type { Store } from '../storage/store.ts'
import type { AccountStatus } from '../storage/tables/people/account-statuses.ts'
import { describeAudience, isWithin } from './audience.ts'
import type { AccountSettings } from './settings.ts'

const DEEDS: Record<Deed, string> = { create: 'create waves', upload: 'upload gadgets', join: 'join waves' }
const DEED_NAMES = Object.keys(DEEDS) as Deed[]

type Cost = Partial<Record<keyof Quota, number>>

/** Who may do what on this server, as its operator has decided. */
export class Policy {
  constructor(
    private readonly store: Store,
    private readonly settings: AccountSettings,
  ) {}

  async check(participantId: string, deed: Deed): Promise<void> {
    const objection = this.objectionTo(deed, await this.store.accountStatuses.of(participantId))
    if (objection) throw new Refusal('forbidden', objection, { deed })
  }

  /** Throws a refusal unless this person may bring a robot into a wave. Its token is a way in, so they must have one. */
  checkMayAddRobot(participantId: string): Promise<void> {
    return this.check(participantId, 'join')
  }

  /** Without an id, for someone who has yet to give a name. */
  async accessOf(participantId?: string): Promise<Access> {
    const status = participantId ? await this.store.accountStatuses.of(participantId) : undefined
    return {
      provider: this.settings.provider?.name ?? null,
      isAdmin: status?.isAdmin ?? false,
      refusals: Object.fromEntries(DEED_NAMES.map((deed) => [deed, this.objectionTo(deed, status)])),
    }
  }

  /** Does work if its cost fits a person's quota, or for a robot its maker's. Work under one quota takes turns. */
  async withinQuota<Result>(participantId: string, cost: Cost, work: () => Promise<Result>): Promise<Result> {
    const { accountStatuses } = this.store
    const payer = (await this.store.robots.makerOf(participantId)) ?? participantId
    const own = (await accountStatuses.of(payer))?.quota
    const [waves, storage] = (['waves', 'storage'] as const).map((kind) =>
      cost[kind] ? (own?.[kind] ?? this.settings.quota[kind] ?? undefined) : undefined,
    )
    if (waves === undefined && storage === undefined) return work()

    return this.store.exclusively(`quota ${payer}`, async () => {
      const used = await accountStatuses.usageOf(payer)
      if (waves !== undefined && used.waves + (cost.waves ?? 0) > waves) {
        throw new Refusal(
          'tooLarge',
          `That is over your quota of ${waves} ${waves === 1 ? 'wave' : 'waves'}. Delete one that you own, or ask an admin for more.`,
        )
      }
      if (storage !== undefined && used.storage + (cost.storage ?? 0) > storage) {
        throw new Refusal(
          'tooLarge',
          `That takes ${formatStorage(cost.storage ?? 0)} and is over your storage quota of ${formatStorage(storage)}, of which ${formatStorage(used.storage)} is used. Delete a wave that holds your files, or ask an admin for more.`,
        )
      }
      return work()
    })
  }

  /** What someone who can reach the server can do on it, in sentences for the start-up message. */
  describeForStrangers(): string[] {
    const { may, quota, provider } = this.settings
    const open = (['create', 'upload'] as const).filter((deed) => may[deed].anyone)
    const lines = [
      open.length > 0
        ? `Anyone who can reach it can ${open.map((deed) => DEEDS[deed]).join(' and ')}. To limit that, set ${open.map((deed) => `--who-may-${deed}`).join(' and ')}`
        : 'Strangers can neither create waves nor upload gadgets.',
    ]
    if (may.join.anyone) lines.push('Anyone with an invite link can join its wave.')
    for (const deed of DEED_NAMES)
      if (!may[deed].anyone)
        lines.push(
          `Only ${['admins', describeAudience(may[deed])].filter(Boolean).join(' and ')} can ${DEEDS[deed]}.`,
        )
    if (provider) lines.push(`Anyone with an account at ${provider.issuer.href} can sign in.`)
    if (open.length > 0 && quota.storage === null)
      lines.push('Nothing limits how much each of them stores. To limit that, set --quota-storage')
    return lines
  }

  private objectionTo(deed: Deed, status: AccountStatus | undefined): string | undefined {
    const { may, provider } = this.settings
    if (status?.maker) return `A robot cannot ${DEEDS[deed]}. It belongs to its one wave.`
    if (isWithin(may[deed], status, provider?.issuer.href)) return undefined
    return `On this server, only ${describeAudience(may[deed]) || 'admins'} can ${DEEDS[deed]}.`
  }
}
