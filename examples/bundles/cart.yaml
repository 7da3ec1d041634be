# A differential-drive robot about the size of a delivery cart. In metres, seconds and radians.
robot:
  drive: differential
  radius: 0.22
  speed: 1.5
  reverse: 0.3
  acceleration: 1
  turnRate: 1.9
  turnAcceleration: 3.5
  period: 0.05
