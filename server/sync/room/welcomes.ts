import * as encoding from 'lib0/encoding'
import { rootsWithKeyOrder } from '../../../protocol/formats/index.ts'
import type { Limits } from '../../../protocol/limits.ts'
import type { Notice, Outline } from '../../../protocol/outline.ts'
import { FRAME } from '../../../protocol/wire.ts'
import type { CommittedWave } from '../commit/committed-wave.ts'
import { Memo } from './memo.ts'

/** The welcome is a single frame, and must reach a slow client before that client times out. */
const MAX_KEY_ORDER_LENGTH = 250_000

/**
 * Encodes the `welcome` notice, which follows a page's download. It lists every participant, so all of it but `here` is
 * cached for pages that connect together.
 */
export class Welcomes {
  private readonly opening = new Memo<Buffer>()

  constructor(
    private readonly committed: CommittedWave,
    private readonly limits: Limits,
  ) {}

  frameFor(outline: Outline, here: string[]): Uint8Array {
    const { document, version, claims, sweepCount } = this.committed
    const opening = this.opening.of([outline, document, version, claims.count, sweepCount], () => {
      const keyOrder = document
        .keyOrder(rootsWithKeyOrder(outline))
        .filter(([, keys]) => keys.join('').length <= MAX_KEY_ORDER_LENGTH)
      const notice: Notice = {
        type: 'welcome',
        outline,
        keyOrder,
        limits: this.limits,
        size: document.size,
        clients: claims.clientIds,
        here: [],
      }
      return Buffer.from(JSON.stringify(notice).slice(0, -'[]}'.length))
    })
    const ending = Buffer.from(`${JSON.stringify(here)}}`)
    const header = encoding.encode((encoder) => {
      for (const number of [FRAME.notice, opening.length + ending.length])
        encoding.writeVarUint(encoder, number)
    })
    return Buffer.concat([header, opening, ending])
  }
}
