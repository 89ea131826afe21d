title: The Ricker map, from calm to chaos
description: >-
  As r rises the population settles smoothly, then with overshoots, then swings between two levels, and at last never
  repeats. The Lyapunov exponent is above 0 only in that last case.
model: ricker
parameters: {K: 100}
initial: {x: 10}
time: {end: 20000}
sweep:
  r: [0.5, 1.8, 2.3, 3]
measures:
  lyapunov: time_mean(log(abs(1 - r*x/K)) + r*(1 - x/K), 1000)
