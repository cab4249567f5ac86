import { PART_WEIGHT } from '../../../protocol/rich-text/vocabulary.ts'
import type { Content, Id, Within, Write } from '../document/update.ts'
import type { WaveDocument } from '../document/wave-document.ts'

/** What content counts towards the message limit. `WaveDocument` measures whole messages by the same rule. */
export function weightOf(content: Content): number {
  if (content.kind === 'text') return content.text.length
  if (content.kind === 'format') return PART_WEIGHT + content.json.length
  if (content.kind === 'value') return PART_WEIGHT + String(content.value).length
  return content.kind === 'node' ? PART_WEIGHT : 0
}

/** An upper bound on the size of one message, in characters. */
export class ProjectedMessage {
  private writes = 0
  /** Only one update in a batch may lower the size by deleting, since several could delete the same characters. */
  private credit: 'open' | 'taking' | 'spent' = 'open'
  /** The positions at which this update has inserted. */
  private readonly gaps = new Set<string>()

  /** `structure` is what it counts towards the wave besides its characters. */
  constructor(
    public size: number,
    public structure: number,
  ) {}

  /** Returns a copy on which to simulate the next update. */
  copy(): ProjectedMessage {
    const credit = this.credit === 'open' ? 'open' : 'spent'
    return Object.assign(new ProjectedMessage(this.size, this.structure), { writes: this.writes, credit })
  }

  /** Call this when the message's body is replaced. */
  restart(): void {
    this.size = 0
    this.structure = 0
    this.credit = 'spent'
  }

  /** Returns how many writes Yjs may have to step over to place this one. */
  write(write: Write, { parent, attribute }: Within, document: WaveDocument): number {
    this.size += weightOf(write.content)
    const name = ({ client, clock }: Id): string => `${client}/${clock}`
    const gap = write.origin ? name(write.origin) : `${name(parent)}/${attribute}`
    const between = document.writesBetween(write, parent, attribute)
    const isContested = between > 0 || this.gaps.has(gap)
    this.gaps.add(gap)
    this.writes++
    return isContested ? between + this.writes : 0
  }

  /** Each deleted clock counted as at least one character, so the size remains an upper bound. */
  delete(clocks: number): void {
    if (this.credit === 'spent') return
    this.credit = 'taking'
    this.size -= clocks
  }
}
