# yaml-language-server: $schema=problem.schema.json
# A robot among four pillars, commanded by acceleration. The state is [x, y, vx, vy].
dynamics: double-integrator
domain: { low: [-3, -3], high: [3, 3] }
velocities: { low: -4.5, high: 4.5 }
horizon: 2
epsilon: 0.1
obstacles:
  - { kind: bump, centre: [0, 0], width: 0.36, cost: 12 }
  - { kind: bump, centre: [1.3, 1.1], width: 0.28, cost: 12 }
  - { kind: bump, centre: [-1.2, 1], width: 0.28, cost: 12 }
  - { kind: bump, centre: [0.6, -1.4], width: 0.32, cost: 12 }
training: { steps: 5000, validations: 1 }
