title: A butterfly in a network of meadows
description: >-
  A stochastic patch occupancy model, started from a simulated census. Small meadows lose the butterfly often, and meadows
  near occupied ones are colonised. With chance set to 0 the model is deterministic, and invasion finds the meadows that
  matter most.
patches:
  table: meadow-sites.csv
  id: meadow
  position: {lon: lon, lat: lat}
  skip_gaps: [area]
links: {kernel: exp(-distance/reach)/reach^2*sqrt(from.area*to.area)/1e4, within: 10}
model:
  define:
    colonised: 1 - exp(-c*incoming(x))
    lost: min(1, e/patch.area^0.2)
    p: x*(1 - lost) + (1 - x)*colonised
  next: {x: "if(chance, bernoulli(p), p)"}
parameters:
  c: 0.25
  e: 1.5
  chance: 1
  nests: {table: meadow-census.csv, where: {year: 2000}, patch: meadow, value: nests, gaps: 0}
initial: {x: nests > 0}
time: {start: 2000, end: 2018}
sweep: {reach: [0.5, 1, 2]}
replicates: 50
seed: 1
measures:
  occupancy: time_mean(x)
  occupied: final(patch_sum(x))
