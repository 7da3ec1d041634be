# An office floor of 24 m by 16 m, drawn by scripts/draw-office.ts.
image: office.png
mode: trinary
resolution: 0.05
origin: [-0.4, -0.4, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
