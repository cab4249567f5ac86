import type { SettingGroup } from '../cli/reading.ts'

export type OperationSettings = object

export const OPERATIONS: SettingGroup<OperationSettings> = { flags: [], read: () => ({}) }
