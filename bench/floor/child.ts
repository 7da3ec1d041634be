// Runs one part in a fresh process, and prints its section.
import { parts } from "./parts.js";

const [name, setting] = process.argv.slice(2);
const { measure } = await parts[name]();
console.log(await measure(JSON.parse(setting)));
