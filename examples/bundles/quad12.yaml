# yaml-language-server: $schema=problem.schema.json
# A 35 g quadrotor near a hover, in a room with four obstacles. The state is [x, y, z, roll, pitch, yaw, vx, vy, vz, p, q, r].
# A control is one motor's throttle, less that of a hover. Each motor gives up to 0.147 N, at 32.5 mm from each axis,
# with 5.8 mN·m of drag for each newton. The inertias are 1.66, 1.66 and 2.93 × 10⁻⁵ kg·m².
dynamics:
  A:
    - [0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]
    - [0, 0, 0, 0, 9.81, 0, 0, 0, 0, 0, 0, 0]
    - [0, 0, 0, -9.81, 0, 0, 0, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  B:
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, 0]
    - [4.2, 4.2, 4.2, 4.2]
    - [-287.8012048, -287.8012048, 287.8012048, 287.8012048]
    - [-287.8012048, 287.8012048, 287.8012048, -287.8012048]
    - [-29.09897611, 29.09897611, -29.09897611, 29.09897611]
  positions: 3
domain:
  low: [-2, -2, -1, -0.5, -0.5, -0.5, -2.5, -2.5, -2, -3, -3, -2]
  high: [2, 2, 1, 0.5, 0.5, 0.5, 2.5, 2.5, 2, 3, 3, 2]
horizon: 3
epsilon: 0.01
R: 50
Q: [0, 0, 0, 10, 10, 10, 0, 0, 0, 0.1, 0.1, 0.1]
obstacles:
  - { kind: disc, centre: [0, 0, 0], radius: 0.55, edge: 0.4, cost: 2 }
  - { kind: box, low: [0.8, 0.6, -2], high: [1.3, 1.3, 2], edge: 0.4, cost: 2 }
  - { kind: box, low: [-1.4, -1.3, -2], high: [-0.8, -0.5, 2], edge: 0.4, cost: 2 }
  - { kind: box, low: [-1.5, 0.7, -2], high: [-0.3, 1.3, 0.1], edge: 0.4, cost: 2 }
constraints:
  control: { low: -0.4, high: 0.4 }
  state:
    low: [-2.3, -2.3, -1.3, -0.45, -0.45, -.inf, -.inf, -.inf, -.inf, -.inf, -.inf, -.inf]
    high: [2.3, 2.3, 1.3, 0.45, 0.45, .inf, .inf, .inf, .inf, .inf, .inf, .inf]
  margin: 0.05
training: { steps: 24000 }
