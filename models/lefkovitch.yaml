description: Three life stages. An individual can stay in the same stage for more than one step.
credit: Lefkovitch (1965); Caswell (2001)
parameters:
  f2: 6    # fecundity in stage 2
  f3: 10   # fecundity in stage 3
  g1: 0.5  # fraction of stage 1 that grows into stage 2
  g2: 0.4  # fraction of stage 2 that grows into stage 3
  s1: 0    # fraction of stage 1 that survives and stays
  s2: 0    # fraction of stage 2 that survives and stays
  s3: 0.5  # fraction of stage 3 that survives
stages: [n1, n2, n3]
matrix:
  - [s1, f2, f3]
  - [g1, s2, 0]
  - [0, g2, s3]
