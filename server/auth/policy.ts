import type { Logger } from 'pino'
import { formatStorage, type Quota } from '../../protocol/admin.ts'
import { Refusal } from '../../protocol/refusal.ts'
import type { Permission } from '../../protocol/routes/declaration.ts'
import type { Access } from '../../protocol/routes/people.ts'
import type { Store } from '../storage/store.ts'
import type { AccountStatus } from '../storage/tables/people/account-statuses.ts'
import { describeAudience, exclusionFrom } from './audience.ts'
import type { AccountSettings } from './settings.ts'

const PERMISSIONS: Record<Permission, string> = {
  create: 'create waves',
  upload: 'upload gadgets',
  join: 'join waves',
}
const PERMISSION_NAMES = Object.keys(PERMISSIONS) as Permission[]

type Cost = Partial<Record<keyof Quota, number>>

/** Who may do what on this server, as its operator has decided. */
export class Policy {
  constructor(
    private readonly store: Store,
    private readonly settings: AccountSettings,
    private readonly logger: Logger,
  ) {}

  async check(participantId: string, permission: Permission): Promise<void> {
    const status = await this.store.accountStatuses.of(participantId)
    const objection = this.objectionTo(permission, status)
    if (!objection) return
    this.logExclusion(participantId, permission, status)
    throw new Refusal('forbidden', objection, { deed: permission })
  }

  /** Logs what someone who has just signed in still may not do. The page does not offer it, so `check` may never run. */
  async logExclusions(participantId: string): Promise<void> {
    const status = await this.store.accountStatuses.of(participantId)
    for (const permission of PERMISSION_NAMES) this.logExclusion(participantId, permission, status)
  }

  /** `participantId` is omitted for a visitor who has no session yet. */
  async accessOf(participantId?: string): Promise<Access> {
    const status = participantId ? await this.store.accountStatuses.of(participantId) : undefined
    return {
      provider: this.settings.provider?.name ?? null,
      isAdmin: status?.isAdmin ?? false,
      refusals: Object.fromEntries(
        PERMISSION_NAMES.map((permission) => [permission, this.objectionTo(permission, status)]),
      ),
    }
  }

  /**
   * Runs `work` if its cost fits a person's quota, or for a robot its maker's. A lock keeps concurrent work from
   * exceeding the quota together.
   */
  async withinQuota<Result>(participantId: string, cost: Cost, work: () => Promise<Result>): Promise<Result> {
    const { accountStatuses } = this.store
    const payer = (await this.store.robots.makerOf(participantId)) ?? participantId
    const own = (await accountStatuses.of(payer))?.quota
    const quotaFor = (kind: keyof Quota): number | undefined =>
      cost[kind] ? (own?.[kind] ?? this.settings.quota[kind] ?? undefined) : undefined
    const waves = quotaFor('waves')
    const storage = quotaFor('storage')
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
    const open = (['create', 'upload'] as const).filter((permission) => may[permission].anyone)
    const lines = [
      open.length > 0
        ? `Anyone who can reach it can ${open.map((permission) => PERMISSIONS[permission]).join(' and ')}. To limit that, set ${open.map((permission) => `--who-may-${permission}`).join(' and ')}`
        : 'Strangers can neither create waves nor upload gadgets.',
    ]
    if (may.join.anyone) lines.push('Anyone with an invite link can join its wave.')
    for (const permission of PERMISSION_NAMES)
      if (!may[permission].anyone)
        lines.push(
          `Only ${['admins', describeAudience(may[permission])].filter(Boolean).join(' and ')} can ${PERMISSIONS[permission]}.`,
        )
    if (provider) lines.push(`Anyone with an account at ${provider.issuer.href} can sign in.`)
    if (open.length > 0 && quota.storage === null)
      lines.push('Nothing limits how much each of them stores. To limit that, set --quota-storage')
    return lines
  }

  private objectionTo(permission: Permission, status: AccountStatus | undefined): string | undefined {
    const { may, provider } = this.settings
    if (status?.maker) return `A robot cannot ${PERMISSIONS[permission]}. It belongs to its one wave.`
    const reasons = exclusionFrom(may[permission], status, provider)
    const rule = `On this server, only ${describeAudience(may[permission]) || 'admins'} can ${PERMISSIONS[permission]}.`
    return reasons && [rule, ...reasons].join(' ')
  }

  private logExclusion(
    participantId: string,
    permission: Permission,
    status: AccountStatus | undefined,
  ): void {
    const reason = exclusionFrom(this.settings.may[permission], status, this.settings.provider)?.join(' ')
    if (!reason) return
    this.logger.info(
      { participantId, rule: `--who-may-${permission}`, reason },
      'Someone who has signed in does not meet a rule.',
    )
  }
}
