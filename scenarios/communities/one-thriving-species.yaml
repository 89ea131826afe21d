title: A thriving species that helps or harms its own kind
description: >-
  A species that grows when rare settles at 20 if its members help each other, and at 6.67 if they harm each other. In
  the second case the model has an upper threshold at 20, above which it blows up.
model: general-interactions
species: {count: 1}
parameters: {r: 0.1, a: 0.005, c: 0.05}
initial: {N: N0}
time: {end: 400}
sweep:
  b: [0.015, -0.015]
  N0: [5, 15, 25]
record: {every: 0.5}
