// Takes one measurement in a fresh process, and prints it as JSON. It loads nothing until it knows which.
export const measurements = {
  race: () => import("./race.js"),
  engine: () => import("./engine.js"),
  growth: () => import("./growth.js"),
};

const [name, request] = process.argv.slice(2);
const { measure } = await measurements[name as keyof typeof measurements]();
console.log(JSON.stringify(await measure(JSON.parse(request))));
