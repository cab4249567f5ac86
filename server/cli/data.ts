import type { Command } from 'commander'

export function dataCommands(_assets: URL): Command[] {
  return []
}
