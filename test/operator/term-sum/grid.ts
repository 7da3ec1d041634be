/** An explicit scheme on a ring of cells: the change of u at a cell, from its value and its neighbours'. */
export type Stencil = (left: number, here: number, right: number, spacing: number) => number;

/** Solves on (−1, 1) by Euler steps. Cell n is at x = −1 + 2n / cells. */
export function solveOnRing(
  g: (x: number) => number,
  stencil: Stencil,
  grid: { cells: number; steps: number; until: number },
) {
  const { cells, steps, until } = grid;
  const places = Array.from({ length: cells }, (_, n) => -1 + (2 * n) / cells);
  let values = places.map(g);
  for (let step = 0; step < steps; step++) {
    values = values.map(
      (here, n, all) =>
        here + (until / steps) * stencil(all[(n + cells - 1) % cells], here, all[(n + 1) % cells], 2 / cells),
    );
  }
  return { places, values };
}
