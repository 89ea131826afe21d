title: Steady emigration raises an Allee threshold
description: >-
  Emigration at the rate 0.15 lifts the threshold from 50 to 75. A population of 74, which would blow up if left
  alone, now dies out.
model: inverse-logistic
parameters: {r: 0.3, A: 50}
migration:
  - {kind: continuous, rate: p}
initial: {x: x0}
time: {end: 50}
sweep:
  p: [0, 0.15]
  x0: [74, 76]
