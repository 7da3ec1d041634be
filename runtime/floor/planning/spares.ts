/** Working memory that is costly to make, kept from one plan to the next for as long as its owner lives. */
export class Spares<Owner extends object, Item> {
  readonly #items = new WeakMap<Owner, Item>();

  /** Work that overlaps gets none, and makes its own. */
  take(owner: Owner): Item | undefined {
    const item = this.#items.get(owner);
    this.#items.delete(owner);
    return item;
  }

  /** Work that is dropped part-way need not give it back. */
  giveBack(owner: Owner, item: Item): void {
    this.#items.set(owner, item);
  }
}
