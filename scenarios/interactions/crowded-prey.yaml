title: Crowding among the prey damps the cycles
description: >-
  With a carrying capacity of 2 the prey are too few to feed the predators. At 3.5 the two settle together without
  oscillating, and at 10 they spiral in.
model: logistic-prey
initial: {x: 6, y: 2}
time: {end: 200}
sweep:
  K: [2, 3.5, 10]
record: {every: 0.25}
