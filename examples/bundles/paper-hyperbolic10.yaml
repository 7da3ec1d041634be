# yaml-language-server: $schema=problem.schema.json
# The hyperbolic equation of Gaby and Ye, up to about the first shocks. As in their tests, g varies along one axis.
equation: hyperbolic
dimension: 10
horizon: 0.15
ansatz: { kind: periodic, terms: 80 }
starts: { spread: 1, axes: 1, amplitude: 1 }
field: { depth: 3 }
training: { steps: 5000, batch: 16, points: 48 }
