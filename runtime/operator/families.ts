import type { AnsatzKind, AnsatzSpec, Bundle } from "../../formats/bundle.js";
import type { Accuracy, Ansatz, AnsatzSetting } from "./ansatz.js";
import { softMinAccuracy } from "./soft-min/accuracy.js";

interface Family<Spec extends AnsatzSpec> {
  create(setting: AnsatzSetting<Spec>): Promise<Ansatz>;
  accuracy(spec: Spec, dimension: number, rows: number): Accuracy;
}

/** A learned field errs by a percent or so. Following it much more closely than that buys nothing. */
const learned = (): Accuracy => ({ tolerance: 1e-3, scale: () => 0.1, maxSteps: 500 });

/** Each ansatz is imported on demand, so that a bundle loads only its own. */
const families: { readonly [Kind in AnsatzKind]: Family<Extract<AnsatzSpec, { kind: Kind }>> } = {
  "soft-min": {
    create: async (setting) => (await import("./soft-min/soft-min.js")).createSoftMin(setting),
    accuracy: softMinAccuracy,
  },
  gaussians: {
    create: async (setting) => (await import("./term-sum/gaussians.js")).createGaussians(setting),
    accuracy: learned,
  },
  periodic: {
    create: async (setting) => (await import("./term-sum/periodic.js")).createPeriodic(setting),
    accuracy: learned,
  },
};

const familyOf = ({ kind }: AnsatzSpec): Family<AnsatzSpec> => families[kind];

export const createAnsatz = (setting: AnsatzSetting<AnsatzSpec>): Promise<Ansatz> =>
  familyOf(setting.spec).create(setting);

/** For a plan with this many rows of θ. */
export const accuracyOf = ({ ansatz, equation }: Bundle, rows: number): Accuracy =>
  familyOf(ansatz).accuracy(ansatz, equation.domain.low.length, rows);
