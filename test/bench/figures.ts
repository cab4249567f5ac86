import { execFileSync } from 'node:child_process'
import { expect } from 'vitest'

export function percentile(samples, rank) {
  return samples.toSorted((a, b) => a - b)[Math.ceil((rank / 100) * samples.length) - 1]
}

/** The resident memory of a process, in MB. */
export function memoryOf(pid) {
  return (Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) * 1024) / 1e6
}

/** Prints the median of some runs with their range. A missed target fails the benchmark, after the rest has run. */
export function report(what, runs, unit, target = undefined) {
  const show = (figure) => figure.toFixed(figure < 100 ? 1 : 0)
  const median = percentile(runs, 50)
  const range = runs.length > 1 ? ` (${show(Math.min(...runs))} to ${show(Math.max(...runs))})` : ''
  console.log(
    `${what.padEnd(62)}${`${show(median)} ${unit}${range}`.padEnd(30)}${target ? `target ${target} ${unit}` : ''}`,
  )
  if (target) expect.soft(median, what).toBeLessThanOrEqual(target)
}
