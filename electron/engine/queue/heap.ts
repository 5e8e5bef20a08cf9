interface Node<Item> {
  key: number;
  item: Item;
  index: number;
}

/** Items by their lowest key. An item is in it at most once. */
export class Heap<Item> {
  readonly #nodes: Node<Item>[] = [];
  readonly #byItem = new Map<Item, Node<Item>>();

  get first(): Readonly<Node<Item>> | undefined {
    return this.#nodes[0];
  }

  /** In no order. */
  get items(): Item[] {
    return this.#nodes.map(({ item }) => item);
  }

  set(item: Item, key: number): void {
    if (this.#byItem.get(item)?.key === key) return;
    this.delete(item);
    const node = { key, item, index: this.#nodes.length };
    this.#byItem.set(item, node);
    this.#nodes.push(node);
    this.#settle(node);
  }

  delete(item: Item): void {
    const node = this.#byItem.get(item);
    const last = node && this.#nodes.at(-1);
    if (!node || !last) return;
    this.#swap(node, last);
    this.#nodes.pop();
    this.#byItem.delete(item);
    if (last !== node) this.#settle(last);
  }

  #settle(node: Node<Item>): void {
    for (;;) {
      const parent = this.#nodes[(node.index - 1) >> 1];
      const left = this.#nodes[2 * node.index + 1];
      const right = this.#nodes[2 * node.index + 2];
      const child = left && right && right.key < left.key ? right : left;
      if (parent && node.key < parent.key) this.#swap(node, parent);
      else if (child && child.key < node.key) this.#swap(node, child);
      else return;
    }
  }

  #swap(a: Node<Item>, b: Node<Item>): void {
    [a.index, b.index] = [b.index, a.index];
    this.#nodes[a.index] = a;
    this.#nodes[b.index] = b;
  }
}
