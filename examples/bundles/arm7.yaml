# yaml-language-server: $schema=problem.schema.json
# A seven-joint arm that reaches into the two bays of a shelf, whose boards are 2 cm thick.
arm:
  urdf: arm7.urdf
  tool: tool
  period: 0.008
  cell:
    - { kind: plane, name: floor, point: [0, 0, 0], normal: [0, 0, 1] }
    - { kind: box, name: bottom, centre: [0.7, 0, 0.15], size: [0.36, 0.8, 0.02] }
    - { kind: box, name: middle, centre: [0.7, 0, 0.48], size: [0.36, 0.8, 0.02] }
    - { kind: box, name: top, centre: [0.7, 0, 0.81], size: [0.36, 0.8, 0.02] }
    - { kind: box, name: left, centre: [0.7, 0.41, 0.41], size: [0.36, 0.02, 0.82] }
    - { kind: box, name: right, centre: [0.7, -0.41, 0.41], size: [0.36, 0.02, 0.82] }
    - { kind: box, name: back, centre: [0.89, 0, 0.41], size: [0.02, 0.84, 0.82] }
  workspace:
    - { low: [0.58, -0.32, 0.22], high: [0.8, 0.32, 0.41] }
    - { low: [0.58, -0.32, 0.55], high: [0.8, 0.32, 0.74] }
