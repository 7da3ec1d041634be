# yaml-language-server: $schema=problem.schema.json
# A 20 m by 10 m warehouse from a ROS map, in metres and seconds. The domain is the map's extent.
dynamics: single-integrator
horizon: 30
epsilon: 0.04
obstacles:
  - { kind: map, path: maps/warehouse.yaml, cost: 0.32, edge: 0.9 }
# Shelves and aisles give more ways round than pillars do, and sharper turns.
ansatz: { features: 55, branches: 6 }
training: { method: residual, steps: 20000, points: 160 }
