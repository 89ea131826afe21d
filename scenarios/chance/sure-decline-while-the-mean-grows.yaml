title: A population that surely declines while its mean grows
description: >-
  A rodent doubles in a good year and falls to 0.4 of its numbers in a bad one, and the two are equally likely. The
  mean grows 1.2-fold a year, carried by ever rarer runs of luck, while the logarithm falls by 0.11 a year.
model:
  define:
    year: if(bernoulli(0.5), 1, 0.2)
  stages: [n1, n2, n3]
  matrix:
    - [0, 6*year, 10*year]
    - [0.5*year, 0, 0]
    - [0, 0.4*year, 0]
initial: {n1: 20, n2: 5, n3: 1}
time: {end: 200}
replicates: 1000
seed: 1
measures:
  log_growth: final(log((n1 + n2 + n3)/26))/200
