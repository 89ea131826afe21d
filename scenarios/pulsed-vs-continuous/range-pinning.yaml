title: Pulses free a pinned range
description: >-
  Both ends of a five-patch chain are full, and the Allee effect keeps their emigrants from filling the middle. At
  p = 0.017 a continuous flow stays pinned for ever, while pulses every 5 units of time break through. At p = 0.02
  both invade.
model: allee
parameters: {r: 0.275, K: 1, A: 0.25, duration: 1500}
patches: {chain: 5}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: T}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: duration}
sweep:
  pulsed: [0, 1]
  T: [2, 5]
  p: [0.017, 0.02]
record: {every: 1, pulses: true}
measures:
  middle_fills: first_time(x[3] > 0.5)
