dynamics: single-integrator
domain: { low: [-3, -3], high: [3, 3] }
horizon: 1
epsilon: 0.1
obstacles:
  - { kind: bump, centre: [-1, -1], width: 0.4, cost: 3 }
training: { steps: 20 }
