title: A brief spell of overfishing can be for ever
description: >-
  A stock with an Allee effect is fished at twice its usual effort for a time D, and then as before. After 3 units of
  time it recovers, but after 3.2 it has slipped under the threshold and collapses.
model: allee-harvest
parameters: {r: 1, K: 10, A: 2, E: 1}
initial: {x: 6 + sqrt(6)}  # the equilibrium under the usual effort
time: {end: 60}
events:
  - at: [D]
    set: {E: 0.5}
sweep:
  D: [3, 3.2]
record: {every: 0.1}
measures:
  recovers: final(x) > 6
