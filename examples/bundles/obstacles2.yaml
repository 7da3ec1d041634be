# yaml-language-server: $schema=problem.schema.json
# A robot among four pillars, commanded by velocity.
dynamics: single-integrator
domain: { low: [-3, -3], high: [3, 3] }
horizon: 2
epsilon: 0.1
obstacles:
  - { kind: bump, centre: [0, 0], width: 0.36, cost: 12 }
  - { kind: bump, centre: [1.3, 1.1], width: 0.28, cost: 12 }
  - { kind: bump, centre: [-1.2, 1], width: 0.28, cost: 12 }
  - { kind: bump, centre: [0.6, -1.4], width: 0.32, cost: 12 }
# Four round pillars need a smaller correction than the default, which makes each tick cheaper.
ansatz: { features: 31, branches: 3 }
# In a plane the residual is a little more precise than adjoint matching.
training: { method: residual, steps: 16000 }
