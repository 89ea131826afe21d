description: Any number of species, each with a per capita growth rate that is linear in all the densities.
credit: Lotka (1925); Volterra (1931)
species: {count: 2}
parameters:
  r: 1                           # intrinsic growth rate without other species; it can be negative
  b: {diagonal: -1, else: -0.5}  # per capita effect of the column's species on the row's; it can be negative
derivatives:
  N: N*(r + species_sum(b*N))
