# yaml-language-server: $schema=problem.schema.json
# The control problem of Gaby and Ye: eight velocity-driven axes, and a terminal cost made of Gaussian wells.
dynamics: single-integrator
dimension: 8
domain: { low: -2, high: 2 }
horizon: 1
epsilon: 0.2
ansatz: { kind: gaussians, terms: 50 }
training: { steps: 8000 }
