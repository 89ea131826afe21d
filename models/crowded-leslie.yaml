description: Three age classes whose births and survival all fall as the total rises.
credit: Leslie (1948)
parameters:
  f2: 6    # young born to one of age 2, when rare
  f3: 10   # young born to one of age 3, when rare
  s1: 0.5  # survival from age 1 to age 2, when rare
  s2: 0.4  # survival from age 2 to age 3, when rare
  h: 1000  # total at which births and survival are halved
define:
  room: 1/(1 + (n1 + n2 + n3)/h)
stages: [n1, n2, n3]
matrix:
  - [0, room*f2, room*f3]
  - [room*s1, 0, 0]
  - [0, room*s2, 0]
