// Checks the file name that is given to `wavehost pack --out`.
import type { Manifest } from '../../../../protocol/manifest.ts'
import { quote } from '../../../../protocol/refusal.ts'
import { StartupError } from '../../../base/startup-error.ts'
import { isXdc } from './webxdc/package.ts'

/** This check needs no manifest, so it can run before a slow build. */
export function checkArchiveEnding(name: string): void {
  if (/\.zip$/i.test(name) || isXdc(name)) return
  throw new StartupError(
    `--out must end in .zip, or for a webxdc app in .xdc, and ${quote(name, 100)} does not.`,
  )
}

export function checkArchiveFits(name: string, manifest: Manifest): void {
  if (!isXdc(name) || manifest.webxdc) return
  throw new StartupError(
    'That is no webxdc app, since it has no manifest.toml and does not load webxdc.js, so end --out in .zip.',
  )
}
