import { afterAll, test } from 'vitest'
import { percentile, report } from './figures.ts'
import { saveChart } from './load/chart.ts'
import { floor, hocuspocus, wavehost, yWebsocket } from './load/contenders.ts'
import { partiesAt, run } from './load/crowd.ts'

const RUNS = 5
const SECONDS = 4

const SERVERS = {
  Wavehost: wavehost,
  '@y/websocket-server': yWebsocket,
  Hocuspocus: hocuspocus,
  'Sending only': floor,
}

const panels = []

// The server that only sends is given the tick that Wavehost has under each load.
test.each([
  ['One wave of 200, 400 deltas a second', { waves: 1, people: 200, rate: 400, ratio: 5, tickMs: 80 }],
  ['100 waves of 5, 1,500 deltas a second', { waves: 100, people: 5, rate: 1500, ratio: 1, tickMs: 70 }],
])('%s', async (title, load) => {
  const contenders = []
  for (const [name, start] of Object.entries(SERVERS)) {
    const server = await start(start === floor ? load.tickMs : undefined)
    contenders.push({ name, server, parties: await partiesAt(server, load), runs: [] })
  }
  // The servers take turns, so that each ratio is of neighbouring runs. The first round warms up.
  for (let round = 0; round <= RUNS; round++) {
    for (const { server, parties, runs } of contenders) {
      const figures = await run(server, parties, load.rate, SECONDS)
      if (round > 0) runs.push(figures)
    }
  }

  console.log(title)
  const column = ({ runs }, figure) => runs.map((figures) => figures[figure])
  const [ours, first, second, least] = contenders
  for (const each of contenders) {
    report(`${each.name}: deltas per CPU second`, column(each, 'thrift'), '')
    report(`${each.name}: use of a core`, column(each, 'core'), '%')
    if (each === least) continue
    report(`${each.name}: 99th percentile`, column(each, 'slow'), 'ms', each === ours ? 100 : undefined)
    report(`${each.name}: memory`, column(each, 'memory'), 'MB')
  }
  const against = (...others) =>
    ours.runs.map(({ thrift }, round) => thrift / Math.max(...others.map(({ runs }) => runs[round].thrift)))
  report('Wavehost against the better peer', against(first, second), '×', { atLeast: load.ratio })
  report('Wavehost against sending only', against(least), '×')

  const barOf = (each) => {
    const runs = column(each, 'thrift')
    return { name: each.name, median: percentile(runs, 50), low: Math.min(...runs), high: Math.max(...runs) }
  }
  panels.push({ title, bars: contenders.map(barOf) })
})

afterAll(() => {
  if (panels.length === 2) saveChart('docs/peers.svg', 'Deltas per second of processor time', panels)
})
