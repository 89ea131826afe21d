title: A network of meadows has one threshold for persistence
description: >-
  In Hanski's spatially realistic Levins model, large meadows send more colonists and lose their populations less
  often. The species persists while e/c is below the metapopulation capacity, which `archipel check` prints as the
  leading eigenvalue of the links.
model:
  parameters: {c: 1, e: 1}
  derivatives:
    # The kernel includes the areas of both meadows, so its weights are Hanski and Ovaskainen's landscape matrix. After
    # dividing by this meadow's area, colonisation is proportional to the area of the source, and extinction is
    # inversely proportional to the area of this meadow.
    p: (c*incoming(p)*(1 - p) - e*p)/patch.area
parameters: {alpha: 1}  # 1 divided by the mean dispersal distance in km
patches: {table: meadows.csv, id: meadow, position: {x: east, y: north}}
links: {kernel: exp(-alpha*distance)*from.area*to.area}
initial: {p: 0.5}
time: {end: 2000}
sweep:
  e: {from: 0.25, to: 4, count: 16}
record: {at: end}
measures:
  occupied: final(patch_sum(p*patch.area)/patch_sum(patch.area))
