import type { Command } from 'commander'

export function adminCommands(_assets: URL): Command[] {
  return []
}
