title: The paradox of enrichment
description: >-
  A richer habitat feeds more predators but no more prey. Above K = 14/3 the equilibrium gives way to cycles, whose
  troughs bring the prey ever nearer to extinction.
model: rosenzweig-macarthur
initial: {x: 1, y: 1}
time: {end: 1000}
sweep:
  K: {from: 2, to: 8, count: 13}
record: {every: 0.5}
measures:
  fewest_prey: time_min(x, 900)
  most_prey: time_max(x, 900)
