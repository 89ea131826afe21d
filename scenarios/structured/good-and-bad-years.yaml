title: Good and bad years in turn
description: >-
  Births are half as many again in one year, and halved in the next. These rodents breed at two years old, so a
  lineage can stay in step with the good years, and they grow by 2.17 a year where steady births give 2.
model: periodic-leslie
define:
  total: n1 + n2 + n3
initial: {n1: 30, n2: 50, n3: 50}
time: {end: 60}
measures:
  growth_factor: final(sqrt(total/delay(total, 2)))
