// The commands that copy a server's data. Their code is loaded only when one runs.
import { constants } from 'node:os'
import { resolve } from 'node:path'
import { Command } from 'commander'
import { addFlags, readerOf } from '../base/settings.ts'
import type { Location } from '../storage/db/location.ts'
import { LOCATION } from '../storage/settings.ts'

const SET_ASIDE = 'set aside the data that is there already'

type DataOperation = (location: Location, replace: boolean, file: string) => Promise<string>

function onData(command: Command, replacing: string, work: DataOperation): Command {
  return addFlags(command, LOCATION)
    .option('--replace', replacing)
    .action(async () => {
      // `process.exit` runs the exit handlers that remove a half-written file, which a signal's default action would
      // skip.
      for (const signal of ['SIGINT', 'SIGTERM'] as const)
        process.once(signal, () => process.exit(128 + constants.signals[signal]))
      const location = LOCATION.read(readerOf(command, process.env))
      console.log(await work(location, command.opts().replace === true, resolve(command.args[0] ?? '')))
    })
}

export function dataCommands(): Command[] {
  return [
    onData(
      new Command('backup')
        .description('copy all data into one file, even while the server runs')
        .argument('<file>', 'the backup to write'),
      'write over an earlier backup of that name',
      async (location, replace, file) =>
        (await import('../storage/backup/backup.ts')).backUp(file, location, replace),
    ),
    onData(
      new Command('restore')
        .description('check a backup, and make it a stopped server’s data')
        .argument('<file>', 'the backup to read'),
      SET_ASIDE,
      async (location, replace, file) =>
        (await import('../storage/backup/restore.ts')).restore(file, location, replace),
    ),
    onData(
      new Command('move').description('copy a stopped server’s data from its folder into PostgreSQL'),
      SET_ASIDE,
      async (location, replace) =>
        (await import('../storage/backup/restore.ts')).moveToPostgres(location, replace),
    ),
  ]
}
