description: Any number of mutualists, whose help raises both the growth and the crowding of their partners.
credit: García-Algarra, Galeano, Pastor, Iriondo and Ramasco (2014)
species: {count: 2}
parameters:
  r: -0.1                        # growth rate when rare and alone
  b: {diagonal: 0, else: 0.005}  # benefit to the row's species from one of the column's
  a: 0.0005                      # crowding within a species
  c: 0.005                       # crowding added by each unit of benefit
define:
  benefit: species_sum(b*N)
derivatives:
  N: N*(r + benefit - (a + c*benefit)*N)
