import type { SoftMinSpec } from "../../../formats/bundle.js";
import type { Accuracy } from "../ansatz.js";
import { layoutOf } from "./row.js";

export function softMinAccuracy({ correction }: SoftMinSpec, dimension: number, rows: number): Accuracy {
  // A few terms are usually the cost itself, and deserve exact answers. Many are a fit, whose own error is far larger.
  const few = rows <= 8;
  // Fast dynamics over a long horizon take many steps. The cap bounds memory, so fewer rows may have more.
  const maxSteps = Math.max(5000, Math.floor(100_000 / rows));
  if (!correction) return { tolerance: few ? 1e-9 : 1e-5, scale: () => 1e-2, maxSteps };
  const { z } = layoutOf(dimension, correction);
  return { tolerance: few ? 1e-3 : 5e-3, scale: (column) => (column < z ? 0.1 : 3), maxSteps: 500 };
}
