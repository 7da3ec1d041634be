/** Columns from `left` and rows from `bottom`, up to but not including `right` and `top`. */
export class Region {
  constructor(
    public left = Infinity,
    public bottom = Infinity,
    public right = -Infinity,
    public top = -Infinity,
  ) {}

  include(column: number, row: number): void {
    this.left = Math.min(this.left, column);
    this.right = Math.max(this.right, column + 1);
    this.bottom = Math.min(this.bottom, row);
    this.top = Math.max(this.top, row + 1);
  }
}

/** A block is 64 cells wide: about three times the reach of a change, so that its region is mostly its own. */
const BLOCK_BITS = 6;

/** Cells that have changed, as one region in each block that has any. Two that are far apart cost nothing between. */
export class Changes {
  readonly #regions = new Map<number, Region>();

  get size(): number {
    return this.#regions.size;
  }

  include(column: number, row: number): void {
    const block = (row >> BLOCK_BITS) * 2 ** 21 + (column >> BLOCK_BITS);
    let region = this.#regions.get(block);
    if (!region) this.#regions.set(block, (region = new Region()));
    region.include(column, row);
  }

  /** The regions so far, which are then forgotten. */
  take(): Region[] {
    const regions = [...this.#regions.values()];
    this.#regions.clear();
    return regions;
  }
}
