#!/usr/bin/env node
import { Command } from 'commander'
import { description, version } from '../package.json'
import { Refusal } from '../protocol/refusal.ts'
import { StartupError } from './base/startup-error.ts'
import { adminCommands } from './cli/admin.ts'
import { dataCommands } from './cli/data.ts'
import { kitCommands } from './cli/kit.ts'
import { serveCommand } from './cli/serve.ts'
import { isCorruption, isLocked, RESTORE_ADVICE } from './storage/db/not-saved.ts'

// Output may go to a file on a disk that is full, or to a pipe that has closed. Neither stops a server.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})

const assets = new URL('..', import.meta.url)
const program = new Command('wavehost')
  .description(description)
  .version(version)
  .addCommand(serveCommand(assets))
for (const commands of [adminCommands, dataCommands, kitCommands])
  for (const command of commands(assets)) program.addCommand(command)

try {
  await program.parseAsync()
} catch (error) {
  if (error instanceof StartupError || error instanceof Refusal) console.error(error.message)
  else if (isCorruption(error)) console.error(`The database is damaged. ${RESTORE_ADVICE}`)
  else if (isLocked(error)) console.error('The database is busy with a long write, so try again in a moment.')
  else throw error
  process.exitCode = 1
}
