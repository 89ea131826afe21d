title: Collapse only when migration is pulsed
description: >-
  A full Allee patch loses emigrants and gains a few immigrants. When both flows are continuous it settles at 140.
  When they are pulsed it falls under its threshold at the sixth pulse, and only a remnant fed by immigrants is left.
model: allee
parameters: {r: 0.3, K: 200, A: 50, p: 0.166, sigma: 0.5, T: 5}
migration:
  - {kind: continuous, rate: p*(1 - pulsed), immigration: sigma*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, immigration: sigma*pulsed, period: T}
initial: {x: 200}
time: {end: 300}
sweep:
  pulsed: [0, 1]
record: {every: 0.1, pulses: true}
measures:
  collapse: first_time(x < A)
