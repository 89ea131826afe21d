title: Steady emigration tips an Allee patch
description: >-
  Emigration raises the threshold and lowers the ceiling, to 100 and 150 at p = 0.15. They meet at p = 0.16875, and
  beyond that every start dies out.
model: allee
parameters: {r: 0.3, K: 200, A: 50}
migration:
  - {kind: continuous, rate: p}
initial: {x: x0}
time: {end: 500}
sweep:
  p: {from: 0, to: 0.2, count: 21}
  x0: [99, 101, 200]
measures:
  settles_at: final(x)
