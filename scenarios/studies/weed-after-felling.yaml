title: A weed spreads after a forest is felled
description: >-
  A plant with seedlings and adults invades a simulated map of land cover. Its carrying capacity comes from one raster
  until the year 60, and from another afterwards. Water (1) is no habitat, grassland (2) is good and forest (3) is poor.
patches: {raster: cover-before.tif, habitat: patch.value > 1, neighbours: 8}
model:
  next:
    J: f*A*max(0, 1 - A/K)
    A: 0.4*J + 0.7*A
parameters:
  cover: {rasters: {0: cover-before.tif, 60: cover-after.tif}}
  K: if(cover == 2, 100, 0.5)
  f: 3
migration: {kind: pulsed, of: J, share: 0.6}
initial: {J: 0, A: "if(patch.row == 41 and patch.col == 11, 3, 0)"}
time: {end: 240}
record: {every: 40, variables: [A]}
measures:
  arrival: first_time(A > 1)
