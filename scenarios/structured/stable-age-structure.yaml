title: A population settles into its stable age structure
description: >-
  The total of these rodents lurches at first, and even falls in the second year. In the end it doubles every year,
  with the three ages in the ratio 20 to 5 to 1.
model: leslie
define:
  total: n1 + n2 + n3
initial: {n1: 30, n2: 50, n3: 50}
time: {end: 40}
record: {variables: [n1, n2, n3, total]}
