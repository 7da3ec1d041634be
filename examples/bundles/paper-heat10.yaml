# yaml-language-server: $schema=problem.schema.json
# The heat equation of Gaby and Ye, periodic on (-1, 1) in ten dimensions. Every parameter of a start has variance 1/2.
equation: heat
dimension: 10
horizon: 0.1
ansatz: { kind: periodic, terms: 80 }
starts: { spread: 0.7071 }
training: { steps: 7000, batch: 6, points: 512 }
