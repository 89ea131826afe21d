title: Frequent pulses become a continuous flow
description: >-
  The same chain is run with ever more frequent pulses, and with continuous migration. Each halving of the period
  halves the gap between the two, so continuous migration is the limit of pulsed migration.
model: allee
parameters: {r: 0.275, K: 1, A: 0.25, p: 0.05}
patches: {chain: 5}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: T}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: 20}
sweep:
  pulsed: [0, 1]
  T: [2, 1, 0.5, 0.25, 0.125]
