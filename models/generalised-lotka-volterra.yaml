description: Any number of species, each with a growth rate per head that is linear in all the densities.
credit: Lotka (1925); Volterra (1931)
species: {count: 2}
parameters:
  r: 1                           # growth rate when rare and alone, of either sign
  b: {diagonal: -1, else: -0.5}  # effect on the row's species of one of the column's, of either sign
derivatives:
  N: N*(r + species_sum(b*N))
