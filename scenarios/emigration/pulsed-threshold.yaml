title: A threshold under pulsed emigration
description: >-
  Pulses of emigration lift the threshold of a population without a ceiling from 50 to 65.76. Starts below it die out
  and starts above it blow up, from 110.82 on before the first pulse can come.
model: inverse-logistic
parameters: {r: 0.3, A: 50, p: 0.15, T: 2}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: x0}
time: {end: 80}
sweep:
  x0: [60, 65.7, 65.8, 110, 111]
record: {every: 0.1, pulses: true}
