# A rectangular differential-drive robot, of the size that carries loads in a factory. In metres, seconds and radians.
robot:
  drive: differential
  footprint: [[0.5, 0.29], [-0.39, 0.29], [-0.39, -0.29], [0.5, -0.29]]
  speed: 1.2
  reverse: 0.3
  acceleration: 0.8
  turnRate: 1.2
  turnAcceleration: 2
  period: 0.05
