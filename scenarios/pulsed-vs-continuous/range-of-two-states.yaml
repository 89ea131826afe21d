title: Pulses narrow the range in which history matters
description: >-
  An Allee patch both loses emigrants and gains immigrants. With a continuous inflow of up to 8.68, an empty patch
  stays low and a full one stays high. Pulses squeeze that range from both sides, to between 2.64 and 4.16 at T = 10.
model: allee
parameters: {r: 0.3, K: 200, A: 50, p: 0.16875, duration: 2000}
migration:
  - {kind: continuous, rate: p*(1 - pulsed), immigration: sigma*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, immigration: sigma*pulsed, period: T}
initial: {x: x0}
time: {end: duration}
sweep:
  pulsed: [0, 1]
  T: [0.5, 1, 2, 5, 10]
  x0: [0, 200]
  sigma: {from: 0.2, to: 10, count: 50}
record: {at: end}
measures:
  high: time_max(x, duration - T) > 100
