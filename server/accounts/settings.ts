import type { SettingGroup } from '../cli/reading.ts'

export type AccountSettings = object

export const ACCOUNTS: SettingGroup<AccountSettings> = { flags: [], read: () => ({}) }
