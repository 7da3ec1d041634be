# A holonomic robot of the same size as the cart. In metres and seconds.
robot:
  drive: holonomic
  radius: 0.22
  speed: 1.5
  acceleration: 1
  period: 0.05
