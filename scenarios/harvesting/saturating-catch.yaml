title: A catch that traps a small stock
description: >-
  A catch that levels off weighs most on a small stock. One that starts below 1.55 is fished out, while a larger one
  settles at 6.45 under the same fishery.
model: harvest-saturating
parameters: {r: 0.5, K: 10, q: 1.5, h: 2}
initial: {x: x0}
time: {end: 400}
sweep:
  x0: [1.5, 1.6, 10]
