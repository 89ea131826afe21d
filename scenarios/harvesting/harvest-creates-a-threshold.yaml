title: A harvest turns a weak Allee effect into a strong one
description: >-
  Left alone, a population of any size reaches the carrying capacity. An effort of 0.3 creates a threshold at 1.84,
  below which it dies out.
model: weak-allee
parameters: {r: 0.2, K: 10}
initial: {x: x0}
time: {end: 100}
sweep:
  E: [0, 0.3]
  x0: [1.5, 2]
