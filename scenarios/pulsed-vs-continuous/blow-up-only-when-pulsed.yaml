title: The same immigrants cross a threshold only in groups
description: >-
  A steady inflow of 3.7 holds an empty patch at 22, well under its Allee threshold of 50. The same immigrants,
  arriving together every 5 units of time, push it over, and it blows up after the 21st pulse.
model: inverse-logistic
parameters: {r: 0.3, A: 50, sigma: 3.7, T: 5, duration: 800}
migration:
  - {kind: continuous, immigration: sigma*(1 - pulsed)}
  - {kind: pulsed, immigration: sigma*pulsed, period: T}
initial: {x: 0}
time: {end: duration}
sweep:
  pulsed: [0, 1]
record: {every: 0.5, pulses: true}
