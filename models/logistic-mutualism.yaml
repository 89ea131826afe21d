description: Any number of mutualists, which increase both the growth rate and the self-limitation of their partners.
credit: García-Algarra, Galeano, Pastor, Iriondo and Ramasco (2014)
species: {count: 2}
parameters:
  r: -0.1                        # intrinsic growth rate without other species
  b: {diagonal: 0, else: 0.005}  # per capita benefit that the column's species gives to the row's
  a: 0.0005                      # intraspecific competition
  c: 0.005                       # intraspecific competition added by each unit of benefit
define:
  benefit: species_sum(b*N)
derivatives:
  N: N*(r + benefit - (a + c*benefit)*N)
