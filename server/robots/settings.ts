import type { SettingGroup } from '../cli/reading.ts'

export type RobotSettings = object

export const ROBOTS: SettingGroup<RobotSettings> = { flags: [], read: () => ({}) }
