export interface Tint {
  readonly trail: string;
  readonly robot: string;
}

/** thetaflow's robots and MPPI's. style.css gives their scores the same colours. */
export const tints = {
  ours: { trail: "#ffc266", robot: "#fff4dc" },
  theirs: { trail: "#e58cff", robot: "#fbe8ff" },
} satisfies Record<string, Tint>;

/** A goal that cannot be reached. */
export const WARNING = "#ff7d9b";
