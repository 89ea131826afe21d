title: Rarer pulses need fewer immigrants to invade
description: >-
  A continuous inflow must exceed 3.75 to carry an empty patch over its Allee threshold. A pulsed one needs less, and
  the less the rarer the pulses: 3.18 at T = 10. The runs that cross end with the status blow_up.
model: inverse-logistic
parameters: {r: 0.3, A: 50, duration: 2000}
migration:
  - {kind: continuous, immigration: sigma*(1 - pulsed)}
  - {kind: pulsed, immigration: sigma*pulsed, period: T}
initial: {x: 0}
time: {end: duration}
sweep:
  pulsed: [0, 1]
  T: [0.5, 1, 2, 5, 10]
  sigma: {from: 3, to: 4, count: 51}
record: {at: end}
measures:
  invaded: final(x) > 2*A
