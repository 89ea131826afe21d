title: A logistic patch has the same mean under pulses
description: >-
  Under continuous emigration the population settles at 100. Under pulses at the same rate it swings between 85 and
  115, and its mean over time is still exactly 100. Without an Allee effect, the timing does not change the fate.
model: logistic
parameters: {r: 0.3, K: 200, p: 0.15, T: 2}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: T}
initial: {x: 110}
time: {end: 200}
sweep:
  pulsed: [0, 1]
record: {every: 0.1, pulses: true}
measures:
  mean: time_mean(x, 180)
