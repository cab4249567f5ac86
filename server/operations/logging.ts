import { type DestinationStream, type Logger, pino } from 'pino'
import type { OperationSettings } from './settings.ts'

export function createLogger(_settings: OperationSettings, destination: DestinationStream): Logger {
  return pino({ base: undefined }, destination)
}
