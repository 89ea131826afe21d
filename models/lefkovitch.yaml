description: Three stages, in which an individual may stay for more than one step.
credit: Lefkovitch (1965); Caswell (2001)
parameters:
  f2: 6    # young born to one in stage 2
  f3: 10   # young born to one in stage 3
  g1: 0.5  # share of stage 1 that grows into stage 2
  g2: 0.4  # share of stage 2 that grows into stage 3
  s1: 0    # share of stage 1 that survives and stays
  s2: 0    # share of stage 2 that survives and stays
  s3: 0.5  # share of stage 3 that survives
stages: [n1, n2, n3]
matrix:
  - [s1, f2, f3]
  - [g1, s2, 0]
  - [0, g2, s3]
