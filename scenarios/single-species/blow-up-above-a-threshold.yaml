title: Blow-up above a threshold
description: >-
  With an Allee threshold of 50 and no ceiling, a population of 40 dies out and larger ones reach infinity in finite
  time. Those runs end with the status blow_up, and ended_at says when.
model: inverse-logistic
parameters: {r: 0.3, A: 50}
initial: {x: x0}
time: {end: 10}
sweep:
  x0: [40, 60, 110]
