import type { Place } from '../update.ts'

const BITS = 2 ** 20

/**
 * A Bloom filter of the keys that have been swept whole, which takes 128 KiB however many they are. A false match only
 * makes the server repeat a write. Snapshots store the bits, so the hashes must never change.
 */
export class NameFilter {
  private readonly bytes = new Uint8Array(BITS / 8)

  add(place: Place): void {
    for (const bit of bitsOf(place)) this.setBit(bit)
  }

  mayHave(place: Place): boolean {
    return bitsOf(place).every((bit) => this.hasBit(bit))
  }

  /** Yields each run of set bits. */
  *runs(): Generator<{ clock: number; length: number }> {
    for (let bit = 0; bit < BITS; bit++) {
      const clock = bit
      while (this.hasBit(bit)) bit++
      if (bit > clock) yield { clock, length: bit - clock }
    }
  }

  addRun({ clock, length }: { clock: number; length: number }): void {
    for (let bit = clock; bit < Math.min(BITS, clock + length); bit++) this.setBit(bit)
  }

  private hasBit(bit: number): boolean {
    return ((this.bytes[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0
  }

  private setBit(bit: number): void {
    this.bytes[bit >> 3] = (this.bytes[bit >> 3] ?? 0) | (1 << (bit & 7))
  }
}

/** Two multiplicative hashes. Their top 20 bits are the best mixed. */
function bitsOf({ root, key }: Place): number[] {
  const name = `${root} ${key}`
  return [0x9e3779b1, 0x85ebca6b].map((factor) => {
    let hash = name.length
    for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ name.charCodeAt(i), factor)
    return hash >>> 12
  })
}
