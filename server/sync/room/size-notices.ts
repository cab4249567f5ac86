import type { Notice } from '../../../protocol/outline.ts'
import { stepOf } from '../../../protocol/wave-size.ts'

/** Tells a room's pages its size whenever that has moved to another step, so that they can warn before it is full. */
export class SizeNotices {
  private step: number

  constructor(
    size: number,
    private readonly limit: number,
    private readonly deliver: (notice: Notice) => void,
  ) {
    this.step = stepOf(size, limit)
  }

  note(size: number): void {
    const step = stepOf(size, this.limit)
    if (step !== this.step) this.deliver({ type: 'size', size })
    this.step = step
  }
}
