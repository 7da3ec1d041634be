// The page's text and controls. Everything is written with textContent, so a file's words are never markup.

export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found as Kind;
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function write(id: string, text: string): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** A field of the form that every control belongs to. A group of radio buttons counts as one. */
export const field = (name: string): { value: string } =>
  element<HTMLFormElement>("controls").elements.namedItem(name) as RadioNodeList;

/** Fills the element of this id with a group of radio buttons of the same name, and checks the one that is chosen. */
export function setChoices(name: string, choices: Readonly<Record<string, { label: string }>>, chosen?: string): void {
  const values = Array.from(element(name).querySelectorAll("input"), ({ value }) => value);
  // The same buttons stay, so that the keyboard keeps its place among them.
  if (String(values) !== String(Object.keys(choices))) {
    const labels = Object.entries(choices).map(([value, { label }]) =>
      create("label", {}, create("input", { type: "radio", name, value }), create("span", {}, label)),
    );
    element(name).replaceChildren(...labels);
  }
  for (const input of element(name).querySelectorAll("input")) input.checked = input.value === chosen;
}

/** Shows what was thrown until it is dismissed, or another scene opens. */
export function showError(error: unknown, context = ""): void {
  write("error-text", `${context} ${error instanceof Error ? error.message : String(error)}`.trim());
  element("error").hidden = false;
}

export function clearError(): void {
  element("error").hidden = true;
}

export const figure = (value: number): string =>
  Number.isFinite(value) ? value.toLocaleString("en", { maximumSignificantDigits: 3 }) : "–";

export function duration(ms: number): string {
  if (!(ms > 0 && ms < Infinity)) return "–";
  if (ms < 1) return `${figure(1000 * ms)} µs`;
  return ms < 1000 ? `${figure(ms)} ms` : `${figure(ms / 1000)} s`;
}
