title: The Allee threshold
description: >-
  A population of 49 dies out, while one of 51 grows to the carrying capacity of 200. The growth per head is a hump,
  below zero for a population that is too sparse as for one that is too dense.
model: allee
parameters: {r: 0.3, K: 200, A: 50}
define:
  growth_per_head: r*(x/A - 1)*(1 - x/K)
initial: {x: x0}
time: {end: 50}
sweep:
  x0: [49, 51, 110]
record: {variables: [x, growth_per_head]}
