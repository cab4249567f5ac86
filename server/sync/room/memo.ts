const TTL_MS = 10_000

/** Caches one value until its inputs change or it expires. */
export class Memo<Value> {
  private kept: { inputs: unknown[]; value: Value } | undefined
  private expiry: NodeJS.Timeout | undefined

  of(inputs: unknown[], make: () => Value): Value {
    if (this.kept?.inputs.every((input, index) => input === inputs[index])) return this.kept.value
    const value = make()
    this.kept = { inputs, value }
    clearTimeout(this.expiry)
    this.expiry = setTimeout(() => {
      this.kept = undefined
    }, TTL_MS).unref()
    return value
  }
}
