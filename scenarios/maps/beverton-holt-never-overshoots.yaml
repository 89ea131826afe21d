title: Yearly growth that never overshoots
description: >-
  However large the growth factor, the population rises to its carrying capacity and stays there. The Ricker map, with
  the same growth when rare, would turn chaotic at the largest.
model: beverton-holt
initial: {x: 10}
time: {end: 30}
sweep:
  R: [1.5, 2, 20]
