title: Mutualists that can and cannot live alone
description: >-
  With r = 0.5 each species would reach 5 alone, and together they reach 24. With r = -0.5 neither can live alone, yet
  together they reach 13.6, unless they start too rare.
model: saturating-mutualism
initial: {N1: start, N2: 2*start}
time: {end: 50}
sweep:
  r: [0.5, -0.5]
  start: [0.1, 1]
