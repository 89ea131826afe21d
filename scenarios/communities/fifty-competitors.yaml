title: Fifty competitors, and how many of them last
description: >-
  Fifty species differ only in their growth rates, and each crowds every other by the same overlap. With little
  overlap all coexist, and as it grows the slowest drop out one by one.
model: generalised-lotka-volterra
species: {count: 50}
parameters:
  r: 1 + species.index/50
  b: {diagonal: -1, else: -overlap}
initial: {N: 0.1}
time: {end: 2000}
sweep:
  overlap: [0.01, 0.05, 0.2, 0.5]
record: {every: 10}
measures:
  richness: final(species_sum(N > 1e-4))
