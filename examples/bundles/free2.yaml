# yaml-language-server: $schema=problem.schema.json
# A robot on an open floor, commanded by velocity. The field is exact, so nothing is trained.
dynamics: single-integrator
domain: { low: [-3, -3], high: [3, 3] }
horizon: 1
epsilon: 0.1
