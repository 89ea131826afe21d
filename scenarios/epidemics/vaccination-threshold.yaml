title: Vaccinating two thirds stops an endemic infection
description: >-
  Each case infects three others at first, and the infection settles in two thirds of the people. Vaccinating a share
  p lowers that level in a straight line, to zero at p = 2/3.
model: sis
parameters: {b: 3e-4, g: 0.1, N: 1000}
initial: {S: (1 - p)*N - 1, I: 1}
time: {end: 2000}
sweep:
  p: {from: 0, to: 0.9, count: 10}
measures:
  endemic: final(I)
