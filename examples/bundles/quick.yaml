# yaml-language-server: $schema=problem.schema.json
# A small learned control problem that trains in about a minute: three axes, and costs made of smooth wells.
dynamics: single-integrator
dimension: 3
domain: { low: -2, high: 2 }
horizon: 1
epsilon: 0.1
ansatz: { kind: gaussians, terms: 24 }
training: { steps: 2000, points: 64, validations: 5 }
