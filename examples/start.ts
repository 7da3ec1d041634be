// Runs one example of each part.
//
//     npm start
console.log("A quadrotor among obstacles");
await import("./fly.js");

console.log("\nAn arm in its cell");
await import("./reach.js");

console.log("\nA wheeled robot in an office");
await import("./drive.js");
