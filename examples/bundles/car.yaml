# A car at a scale of 1 to 10. In metres, seconds and radians. Its footprint is about the middle of the rear axle.
robot:
  drive: car
  footprint: [[0.46, 0.155], [-0.12, 0.155], [-0.12, -0.155], [0.46, -0.155]]
  wheelbase: 0.33
  steering: 0.4
  steeringRate: 3.2
  speed: 2
  reverse: 0.7
  acceleration: 2
  lateralAcceleration: 3
  period: 0.05
