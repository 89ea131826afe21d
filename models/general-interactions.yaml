description: Any number of species that help, harm or eat each other, with effects that weaken as N approaches 1/c.
credit: Stucchi, Pastor, García-Algarra and Galeano (2020)
species: {count: 2}
parameters:
  r: 0.1                               # intrinsic growth rate without other species; it can be negative
  b: {diagonal: 0.001, else: -0.0005}  # per capita effect of the column's species on the row's; it can be negative
  a: 0.001                             # intraspecific competition
  c: 0.005                             # intraspecific competition added by each unit of effect
define:
  effect: species_sum(b*N)
derivatives:
  N: N*(r + effect - (a + c*effect)*N)
