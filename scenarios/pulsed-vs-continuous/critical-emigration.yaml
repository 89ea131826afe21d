title: Rarer pulses kill at a lower emigration rate
description: >-
  An Allee population bears continuous emigration up to the rate 0.169. Pulses kill it sooner, and the sooner the
  rarer they are: at 0.164 for T = 2, and at 0.112 for T = 10.
model: allee
parameters: {r: 0.3, K: 200, A: 50, duration: 2000}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: T}
initial: {x: K}
time: {end: duration}
sweep:
  pulsed: [0, 1]
  T: [0.5, 1, 2, 5, 10]
  p: {from: 0.1, to: 0.18, count: 81}
record: {at: end}
measures:
  persists: final(x) > A
