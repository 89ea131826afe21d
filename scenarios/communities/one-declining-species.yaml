title: Cooperation gives a declining species an Allee effect
description: >-
  A species that declines when rare is saved by cooperation if it starts above 26, and then settles at 154. If its
  members harm each other it dies out, or blows up from above the model's upper threshold of 237.
model: general-interactions
species: {count: 1}
parameters: {r: -0.1, a: 0.0005, c: 0.005}
initial: {N: N0}
time: {end: 100}
sweep:
  b: [0.005, -0.005]
  N0: [13, 50, 250]
