title: Migration alone can kill a full chain
description: >-
  Five full patches with a high Allee threshold only trade migrants, yet the ends give more than they get, collapse,
  and drag the rest down. Slow migration spares the chain, and so does a very fast continuous flow. At p = 0.06 with
  T = 5, and at p = 1, it dies only when pulsed.
model: allee
parameters: {r: 0.275, K: 1, A: 0.6}
patches: {chain: 5}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: T}
initial: {x: 1}
time: {end: 1500}
sweep:
  pulsed: [0, 1]
  T: [2, 5]
  p: [0.05, 0.06, 0.065, 0.5, 0.8, 1]
record: {every: 1, pulses: true}
measures:
  extinction: first_time(patch_max(x) < 0.01)
