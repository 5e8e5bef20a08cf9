/** A map that forgets its oldest entry when it is full. */
export class Recent<Value> extends Map<string, Value> {
  constructor(private readonly capacity: number) {
    super();
  }

  override set(key: string, value: Value): this {
    super.set(key, value);
    const [oldest] = this.size > this.capacity ? this.keys() : [];
    if (oldest !== undefined) this.delete(oldest);
    return this;
  }

  ensure(key: string, create: () => Value): Value {
    const known = this.get(key);
    if (known !== undefined) return known;
    const value = create();
    this.set(key, value);
    return value;
  }
}
