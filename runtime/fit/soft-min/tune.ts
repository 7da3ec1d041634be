export const T: Record<string, number | undefined> = JSON.parse(globalThis.process?.env.T ?? "{}");
