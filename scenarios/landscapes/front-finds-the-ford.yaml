title: A front on a map finds the ford
description: >-
  A population spreads over grass (1) and woodland (2) from the west of a valley. Water (0) is no habitat, so the front
  crosses the river only at the ford in the south, and never reaches the island in the lake.
model: logistic
parameters: {r: 1, K: 10*patch.value}
patches: {raster: valley.asc, habitat: patch.value > 0}
migration:
  - {kind: continuous, rate: 0.1, per: link}
initial: {x: patch.col == 1}
time: {end: 100}
record: {every: 5}
measures:
  arrival: first_time(x > 5)
