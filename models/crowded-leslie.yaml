description: Three age classes whose fecundity and survival all decrease as the total population increases.
credit: Leslie (1948)
parameters:
  f2: 6    # fecundity at age 2, at low density
  f3: 10   # fecundity at age 3, at low density
  s1: 0.5  # survival from age 1 to age 2, at low density
  s2: 0.4  # survival from age 2 to age 3, at low density
  h: 1000  # total population at which fecundity and survival are halved
define:
  room: 1/(1 + (n1 + n2 + n3)/h)
stages: [n1, n2, n3]
matrix:
  - [0, room*f2, room*f3]
  - [room*s1, 0, 0]
  - [0, room*s2, 0]
