/** The same things have the same colours in every scene. style.css has the page's. */
export const palette = {
  background: "#10142a",
  ground: "#1c2650",
  grid: "#34437c",
  obstacle: "#8f9fd6",
  robot: "#ffc266",
  highlight: "#fff4dc",
  goal: "#ffffff",
  path: "#48d6be",
  /** A goal that cannot be reached. */
  warning: "#ff7d9b",
  laser: "#ff5470",
  track: "#d4ff6a",
  person: "#c9a7ff",
} as const;
