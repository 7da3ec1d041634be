/** The knobs of a training run. Each kind of problem has its own defaults. */
export interface Settings {
  readonly seed: number;
  readonly steps: number;
  /** Values of θ in one step. Raise it, and `points`, to fill a GPU. */
  readonly batch: number;
  /** Values of x in one step. */
  readonly points: number;
  /** The peak learning rate. */
  readonly rate: number;
  readonly optimiser: "adam" | "soap";
  /** "cosine" warms up, then decays to nearly zero at the last step. */
  readonly schedule: "cosine" | "constant";
  /** The longest gradient that the optimiser is given, or 0 for no limit. */
  readonly clip: number;
  /** Stop once the loss falls by less than this share a step, on average over 20 steps; or 0 to take every step. */
  readonly plateau: number;
  /**
   * Where the residual is taken. "residual": along live trajectories, one step a visit. "adjoint": integrated along
   * whole trajectories. "least-squares": at sampled values of θ alone. Among obstacles it is "residual", or else
   * "adjoint-matching", which takes no residual: it regresses the correction on the costates of its own runs.
   */
  readonly method: "residual" | "adjoint" | "least-squares" | "adjoint-matching";
  /** For "adjoint": how many starts get a target from least-squares time marching, or 0 for the plain loss. */
  readonly augment: number;
  /** How many times in a run the held-out error is measured. */
  readonly validations: number;
}

/** The Adam settings and the stopping rule of Gaby and Ye. */
export const paperPreset = {
  method: "adjoint",
  optimiser: "adam",
  rate: 5e-4,
  schedule: "constant",
  clip: 0,
  plateau: 0.001,
  steps: 10_000,
  batch: 100,
} as const satisfies Partial<Settings>;

export type SettingsInput = Partial<Settings> & { readonly preset?: "paper" };
