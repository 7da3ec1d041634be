# yaml-language-server: $schema=problem.schema.json
# A drone among four balloons, commanded by acceleration. The state is [x, y, z, vx, vy, vz].
dynamics: double-integrator
domain: { low: [-3, -3, -3], high: [3, 3, 3] }
velocities: { low: -4.5, high: 4.5 }
horizon: 2
epsilon: 0.1
obstacles:
  - { kind: bump, centre: [0, 0, 0], width: 0.5, cost: 12 }
  - { kind: bump, centre: [1.3, 1.1, 0.5], width: 0.4, cost: 12 }
  - { kind: bump, centre: [-1.2, 1, -0.5], width: 0.4, cost: 12 }
  - { kind: bump, centre: [0.6, -1.4, 0], width: 0.45, cost: 12 }
training: { steps: 5000, validations: 1 }
