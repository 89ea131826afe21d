description: Three age classes, each with its own fecundity and survival. The defaults are those of a rodent.
credit: Lewis (1942); Leslie (1945)
parameters:
  f1: 0    # fecundity at age 1
  f2: 6    # fecundity at age 2
  f3: 10   # fecundity at age 3
  s1: 0.5  # survival from age 1 to age 2
  s2: 0.4  # survival from age 2 to age 3
stages: [n1, n2, n3]
matrix:
  - [f1, f2, f3]
  - [s1, 0, 0]
  - [0, s2, 0]
