title: The simplest tipping point
description: >-
  For s below 0 the state settles at a stable equilibrium, which at s = 0 merges with an unstable one. Beyond that
  nothing holds it, and at s = 1 it blows up at t = pi/2.
model: saddle-node
initial: {x: 0}
time: {end: 4}
sweep:
  s: [-1, -0.25, 0, 0.25, 1]
