description: Any number of species that help, harm or eat each other, with effects that fade as N nears 1/c.
credit: Stucchi, Pastor, García-Algarra and Galeano (2020)
species: {count: 2}
parameters:
  r: 0.1                               # growth rate when rare and alone, of either sign
  b: {diagonal: 0.001, else: -0.0005}  # effect on the row's species of one of the column's, of either sign
  a: 0.001                             # crowding within a species
  c: 0.005                             # crowding added by each unit of effect
define:
  effect: species_sum(b*N)
derivatives:
  N: N*(r + effect - (a + c*effect)*N)
