title: Steady emigration drains a logistic patch smoothly
description: >-
  The population settles at K(1 - p/r), which falls in a straight line as the emigration rate p rises. It reaches zero
  at p = r, with no sudden collapse on the way.
model: logistic
parameters: {r: 0.3, K: 200}
migration:
  - {kind: continuous, rate: p}
initial: {x: 110}
time: {end: 500}
sweep:
  p: {from: 0, to: 0.4, count: 9}
measures:
  settles_at: final(x)
