title: A fixed point gives way to a two-year cycle
description: >-
  The population dies out for r below 1, and settles at 1 - 1/r up to r = 3. At 3.2 it alternates between 0.513 and
  0.799 for ever.
model: logistic-map
initial: {x: 0.1}
time: {end: 200}
sweep:
  r: [0.8, 2, 2.8, 3.2]
