# yaml-language-server: $schema=problem.schema.json
# A gantry crane carries a load on 2 m of rope between three stacks. The control is the trolley's acceleration, and the
# state is the load's position, the rope's two angles, and the rates of those four. Q asks for little swing.
dynamics:
  A:
    - [0, 0, 0, 0, 1, 0, 0, 0]
    - [0, 0, 0, 0, 0, 1, 0, 0]
    - [0, 0, 0, 0, 0, 0, 1, 0]
    - [0, 0, 0, 0, 0, 0, 0, 1]
    - [0, 0, -9.81, 0, 0, 0, 0, 0]
    - [0, 0, 0, -9.81, 0, 0, 0, 0]
    - [0, 0, -4.905, 0, 0, 0, 0, 0]
    - [0, 0, 0, -4.905, 0, 0, 0, 0]
  B: [[0, 0], [0, 0], [0, 0], [0, 0], [0, 0], [0, 0], [-0.5, 0], [0, -0.5]]
  positions: 2
domain:
  low: [-4, -3, -0.3, -0.3, -3, -3, -0.6, -0.6]
  high: [4, 3, 0.3, 0.3, 3, 3, 0.6, 0.6]
horizon: 6
epsilon: 0.02
Q: [0, 0, 20, 20, 0, 0, 5, 5]
obstacles:
  - { kind: box, low: [-0.5, -0.7], high: [0.5, 0.7], edge: 0.5, cost: 5 }
  - { kind: disc, centre: [-2, 1.2], radius: 0.5, edge: 0.5, cost: 5 }
  - { kind: disc, centre: [2, -1.1], radius: 0.6, edge: 0.5, cost: 5 }
