import { readFileSync } from "node:fs";

/** The whole programs on a page of the manual. */
export const programsOn = (page: string): string[] =>
  Array.from(readFileSync(page, "utf8").matchAll(/```js\n(.*?)```/gs), ([, program]) => program);
