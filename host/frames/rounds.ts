import type { Signal } from '@preact/signals'
import type { RoundRequest } from '../../protocol/bridge.ts'
import {
  deltaToAnswer,
  isRoundKey,
  noOpenRound,
  openRoundIn,
  type Round,
  roundsIn,
  sealedKeyOf,
} from '../../protocol/rounds.ts'
import { applyDelta, type DeltaWithAuthors } from '../../protocol/state.ts'
import type { FrameSource } from './source.ts'

/** Gives a frame its sealed rounds as `Round` objects, and hides the keys that store them, so it cannot write those. */
export class FrameRounds {
  rounds: Round[] = []
  private readonly keys = new Map<string, string>()
  private readonly privateState = new Map<string, string>()
  private stopWatching: (() => void) | undefined
  private lastSent = '[]'

  /** `shown` is the open round whose terms the card displays. The frame can answer only that one. */
  constructor(
    private readonly instanceId: string,
    private readonly source: FrameSource,
    private readonly shown: Signal<Round | undefined>,
    private readonly onChange: (rounds: Round[]) => void,
  ) {
    shown.value = undefined
  }

  /** Applies the changes to round keys, and returns the other changes. */
  takeRoundKeys(changes: DeltaWithAuthors): DeltaWithAuthors {
    const own = changes.filter(([key]) => isRoundKey(key))
    if (own.length === 0) return changes
    applyDelta(this.keys, own)
    this.update()
    return changes.filter(([key]) => !isRoundKey(key))
  }

  async handle(request: RoundRequest): Promise<void> {
    const { instanceId, source } = this
    const path = '/waves/:wave/gadgets/:instance/rounds'
    const parameters = { wave: source.waveId, instance: instanceId }
    source.check(instanceId, [])
    if (request.type === 'openRound') {
      const { number } = await source.call(`POST ${path}`, { ...parameters, body: request.terms })
      return this.until(() => this.rounds.some((round) => round.number === number))
    }
    const round = this.shown.peek()
    if (!round) throw noOpenRound()
    if (request.type === 'closeRound') {
      await source.call(`POST ${path}/:number/close`, { ...parameters, number: round.number })
      return this.until(() => this.shown.peek()?.number !== round.number)
    }
    deltaToAnswer(this.rounds, sealedKeyOf(round), request.json, source.viewer.peek())
    await source.privateStates.submit(instanceId, [[sealedKeyOf(round), request.json]])
  }

  stop(): void {
    this.stopWatching?.()
  }

  /**
   * Waits for the socket to bring a change, which can be after the HTTP answer. A gadget reads the round as soon as
   * its promise resolves.
   */
  private until(condition: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      if (condition()) return resolve()
      const stop = this.shown.subscribe(() => condition() && queueMicrotask(() => resolve(stop())))
    })
  }

  private update(): void {
    this.rounds = roundsIn(this.keys, this.source.viewer.peek().id, this.privateState)
    const summary = JSON.stringify([[...this.keys], this.rounds])
    if (summary !== this.lastSent) this.onChange(this.rounds)
    this.lastSent = summary
    this.shown.value = openRoundIn(this.rounds)
    if (this.stopWatching || !this.shown.peek()) return
    this.stopWatching = this.source.privateStates.watch(this.instanceId, (changes) => {
      applyDelta(this.privateState, changes)
      if (changes.length > 0) this.update()
    })
  }
}
