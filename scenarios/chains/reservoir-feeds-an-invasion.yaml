title: A reservoir feeds an invasion downstream
description: >-
  A logistic reservoir sends pulses down a chain of two patches with an Allee effect. A trickle leaves both below
  their threshold, and a stronger flow fills both. The reservoir never feels what lies downstream.
patches: {names: [reservoir, middle, far]}
model:
  - {use: logistic, in: [reservoir]}
  - {use: allee}
parameters: {r: 0.3, K: 200, A: 50, T: 2}
links: {list: [[reservoir, middle], [middle, far]]}
migration:
  - {kind: pulsed, rate: [p, 0.1, 0], period: T}
initial: {x: {reservoir: 200, else: 0}}
time: {end: 300}
sweep:
  p: [0.02, 0.15]
record: {every: 0.25}
measures:
  invaded: final(x[far]) > A
