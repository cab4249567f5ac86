import { readFileSync } from 'node:fs'
import { expect } from 'vitest'

export function percentile(samples, rank) {
  return samples.toSorted((a, b) => a - b)[Math.ceil((rank / 100) * samples.length) - 1]
}

/** The resident memory of a process, in MB. */
export function memoryOf(pid) {
  return (Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6
}

/** In seconds, over all threads. Linux counts hundredths. */
export function processorTimeOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13)
  return (Number(user) + Number(system)) / 100
}

/**
 * Prints the median of some runs with their range. The target is a most, or `{ atLeast }`. Missing it fails the
 * benchmark, after the rest has run.
 */
export function report(what, runs, unit, target = undefined) {
  const show = (figure) => figure.toFixed(figure < 2 ? 2 : figure < 100 ? 1 : 0)
  const median = percentile(runs, 50)
  const range = runs.length > 1 ? ` (${show(Math.min(...runs))} to ${show(Math.max(...runs))})` : ''
  console.log(
    `${what.padEnd(62)}${`${show(median)} ${unit}${range}`.padEnd(30)}${target ? `target ${target.atLeast ?? target} ${unit}` : ''}`,
  )
  if (target?.atLeast) expect.soft(median, what).toBeGreaterThanOrEqual(target.atLeast)
  else if (target) expect.soft(median, what).toBeLessThanOrEqual(target)
}
