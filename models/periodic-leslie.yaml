description: Three age classes whose fecundity alternates between good and bad years, starting with a good year.
credit: Leslie (1945); periodic matrices after Skellam (1967)
parameters:
  f2: 6      # fecundity at age 2, in an average year
  f3: 10     # fecundity at age 3, in an average year
  s1: 0.5    # survival from age 1 to age 2
  s2: 0.4    # survival from age 2 to age 3
  good: 1.5  # factor that multiplies fecundity in a good year
  bad: 0.5   # factor that multiplies fecundity in a bad year
define:
  breeding: if(mod(t, 2) < 1, good, bad)
stages: [n1, n2, n3]
matrix:
  - [0, breeding*f2, breeding*f3]
  - [s1, 0, 0]
  - [0, s2, 0]
