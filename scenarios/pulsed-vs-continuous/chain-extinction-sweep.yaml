title: The window of migration rates that kills a chain
description: >-
  As the migration rate rises, a full chain of five Allee patches first keeps them all, then loses its ends, then dies,
  and at last persists again. Pulses open that deadly window sooner, and rare ones never close it.
model: allee
parameters: {r: 0.275, K: 1, A: 0.6, middle: 1, duration: 2000}
patches: {chain: 5}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: T}
initial: {x: [1, middle, middle, middle, 1]}
time: {end: duration}
sweep:
  pulsed: [0, 1]
  T: [0.5, 1, 2, 5, 10]
  p: {from: 0.04, to: 2, count: 100, scale: log}
record: {at: end}
measures:
  occupied: final(patch_sum(x > 0.3))
