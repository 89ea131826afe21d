title: Pulses turn two equilibria into two sawteeth
description: >-
  A quarter of an Allee population leaves every 2 units of time. From 88 or more it settles into a sawtooth between
  124 and 168, and from 87 it dies out. Between these two starts lies a second sawtooth, which is unstable.
model: allee
parameters: {r: 0.3, K: 200, A: 50, p: 0.15, T: 2}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: x0}
time: {end: 200}
sweep:
  x0: [87, 88, 110]
record: {every: 0.1, pulses: true}
