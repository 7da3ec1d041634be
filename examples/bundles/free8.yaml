# yaml-language-server: $schema=problem.schema.json
# The 8-D control problem of Gaby and Ye, with the soft-min ansatz and its exact field.
dynamics: single-integrator
dimension: 8
domain: { low: -2, high: 2 }
horizon: 1
epsilon: 0.2
