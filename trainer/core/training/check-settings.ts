import { ThetaflowError } from "../../../formats/errors.js";
import { isRecord } from "../../../formats/rules.js";
import { faults, shown, summary } from "../files/validate.js";
import { paperPreset, type Settings } from "./settings.js";
import type { SettingsInput } from "./settings.js";
import { settingsSchema } from "./settings-schema.js";

/** Checks training settings, spells out a preset and drops what is undefined. Throws "bad-option". */
export function checkSettings(input: SettingsInput): Partial<Settings> {
  const found = isRecord(input) ? faults(settingsSchema, input) : [`settings must be an object, not ${shown(input)}`];
  if (found.length > 0) throw new ThetaflowError("bad-option", summary(found));
  const { preset, ...settings } = input;
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return { ...(preset && paperPreset), ...Object.fromEntries(given) };
}
