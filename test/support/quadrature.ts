// The optimal value and control of a planar single integrator, by summing the Cole–Hopf integral over a fine grid.
// It shares no code with the runtime.

export interface Optimum {
  readonly value: number;
  readonly control: readonly number[];
}

/** The grid covers [−reach, reach]², and its cells' edges fall on multiples of `spacing`. */
export function planarOptimum(
  cost: (x: Float64Array) => number,
  epsilon: number,
  { reach = 6, spacing = 0.04 } = {},
): (x: ArrayLike<number>, timeLeft: number) => Optimum {
  const nodes = Float64Array.from({ length: Math.round((2 * reach) / spacing) }, (_, i) => (i + 0.5) * spacing - reach);
  const size = nodes.length;
  const point = new Float64Array(2);
  const costs = new Float64Array(size * size).map((_, n) => {
    point[0] = nodes[Math.floor(n / size)];
    point[1] = nodes[n % size];
    return cost(point);
  });
  const least = costs.reduce((a, b) => Math.min(a, b));
  const psi = costs.map((value) => Math.exp((least - value) / (2 * epsilon)));
  return (x, timeLeft) => {
    const variance = 2 * epsilon * timeLeft;
    const [down, across] = [0, 1].map((k) => nodes.map((node) => Math.exp(-((node - x[k]) ** 2) / (2 * variance))));
    let [mass, first, second] = [0, 0, 0];
    for (let i = 0; i < size; i++) {
      let [row, moment] = [0, 0];
      for (let j = 0; j < size; j++) {
        const weight = across[j] * psi[i * size + j];
        row += weight;
        moment += weight * nodes[j];
      }
      mass += down[i] * row;
      first += down[i] * row * nodes[i];
      second += down[i] * moment;
    }
    return {
      value: least - 2 * epsilon * Math.log((mass * spacing ** 2) / (2 * Math.PI * variance)),
      control: [(first / mass - x[0]) / timeLeft, (second / mass - x[1]) / timeLeft],
    };
  };
}

/** The relative error, not squared, of a control over [−2, 2]², with the whole and with half of a horizon of 1 left. */
export function planarControlError(
  control: (x: number[], t: number) => ArrayLike<number>,
  optimum: ReturnType<typeof planarOptimum>,
  random: { uniform(low: number, high: number): number },
  points = 60,
): number {
  let [difference, size] = [0, 0];
  for (let n = 0; n < points; n++) {
    const [x, t] = [[random.uniform(-2, 2), random.uniform(-2, 2)], (n % 2) / 2];
    const got = control(x, t);
    optimum(x, 1 - t).control.forEach((want, k) => {
      difference += (got[k] - want) ** 2;
      size += want ** 2;
    });
  }
  return Math.sqrt(difference / size);
}
