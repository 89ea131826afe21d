title: Growth by a constant factor
description: >-
  The population is multiplied by R every year. It fades, stays or grows as R is below, at or above 1.
model: discrete-malthus
initial: {x: 100}
time: {end: 10}
sweep:
  R: [0.9, 1, 1.1]
