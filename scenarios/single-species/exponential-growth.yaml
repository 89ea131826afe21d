title: Exponential growth
description: >-
  Every individual adds to the population at the same rate, however many there are. The growth per head is a flat
  line, and the population multiplies twentyfold in ten units of time.
model: malthus
parameters: {r: 0.3}
define:
  growth_per_head: r
initial: {x: 10}
time: {end: 10}
record: {variables: [x, growth_per_head]}
