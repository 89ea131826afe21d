title: Emigration dilutes a population along a one-way chain
description: >-
  The first patch starts above its Allee threshold of 50, and would blow up if left alone. Pulses pass its members
  down the chain, where they are too few in every patch, and all die out.
model: inverse-logistic
parameters: {r: 0.3, A: 50, p: [0.15, 0.1, 0], T: 2}
patches: {count: 3}
links: {list: [[1, 2], [2, 3]]}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: [60, 0, 0]}
time: {end: 40}
record: {every: 0.1, pulses: true}
