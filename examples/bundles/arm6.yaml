# yaml-language-server: $schema=problem.schema.json
# A six-joint arm on a table, with a post behind it and a lamp beside it.
arm:
  urdf: arm6.urdf
  tool: tool
  period: 0.008
  cell:
    - { kind: plane, name: table, point: [0, 0, -0.02], normal: [0, 0, 1] }
    - { kind: capsule, name: post, from: [-0.5, 0, -0.02], to: [-0.5, 0, 0.55], radius: 0.08 }
    - { kind: sphere, name: lamp, centre: [0.1, 0.55, 0.45], radius: 0.16 }
