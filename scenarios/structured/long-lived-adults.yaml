title: Longer lives add little to a fast breeder
description: >-
  The oldest stage survives from year to year with the chance s3. Raising it from none to a half only lifts the growth
  factor from 2 to 2.07, since so few are old.
model: lefkovitch
define:
  total: n1 + n2 + n3
initial: {n1: 30, n2: 50, n3: 50}
time: {end: 60}
sweep:
  s3: [0, 0.5]
measures:
  growth_factor: final(total/delay(total, 1))
