title: Long jumps outrun a front
description: >-
  A population creeps along a chain of 40 patches by short hops. When a few also balloon from the first patch to the
  thirtieth every 10 units of time, they found a second front and reach the far end in under half the time.
model: logistic
parameters: {r: 0.5, K: 1}
patches: {chain: 40}
migration:
  - {kind: continuous, rate: 0.02, per: link}
  - {kind: pulsed, share: ballooning, period: 10, per: link, links: {list: [[1, 30]]}}
initial: {x: {1: 1, else: 0}}
time: {end: 250}
sweep:
  ballooning: [0, 0.01]
measures:
  arrival: first_time(x > K/2)
