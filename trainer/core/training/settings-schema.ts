import { about, count, nonNegative, positive, record, word } from "../files/schema-parts.js";
import type { Schema } from "../files/validate.js";
import type { Settings } from "./settings.js";

export const settings: Record<keyof Settings | "preset", Schema> = {
  preset: about("The optimiser settings and stopping rule of Gaby and Ye. Other keys override it.", word("paper")),
  seed: about("The same seed gives the same weights.", { type: "integer", minimum: 0 }),
  steps: about("The number of training steps.", count),
  batch: about("Values of θ in one step.", count),
  points: about("Values of x in one step.", count),
  rate: about("The peak learning rate.", positive),
  optimiser: word("adam", "soap"),
  schedule: word("cosine", "constant"),
  clip: about("The longest gradient, or 0 for no limit.", nonNegative),
  plateau: about("Stop once the loss falls by less than this share a step, or 0 to take every step.", nonNegative),
  method: word("residual", "adjoint", "least-squares", "adjoint-matching"),
  augment: about("For the adjoint method: how many starts get a target.", { type: "integer", minimum: 0 }),
  validations: about("How many times in a run the held-out error is measured.", count),
};

export const settingsSchema = record({
  ...settings,
  steps: about("The number of training steps. With 0, a robot drives without a policy.", {
    type: "integer",
    minimum: 0,
  }),
});
