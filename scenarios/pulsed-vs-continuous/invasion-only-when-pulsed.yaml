title: Invasion only when migration is pulsed
description: >-
  Immigrants reach an empty Allee patch, and emigrants leave it. When both flows are continuous the population stalls
  at 30. When the same flows come in pulses it crosses the threshold and settles between 148 and 184.
model: allee
parameters: {r: 0.3, K: 200, A: 50, p: 0.166, sigma: 8, T: 2}
migration:
  - {kind: continuous, rate: p*(1 - pulsed), immigration: sigma*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, immigration: sigma*pulsed, period: T}
initial: {x: 0}
time: {end: 300}
sweep:
  pulsed: [0, 1]
record: {every: 0.1, pulses: true}
measures:
  invaded: final(x) > 125
