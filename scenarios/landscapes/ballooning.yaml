title: Rare long jumps set the pace of an invasion
description: >-
  Larvae crawl to the next plant, and a few balloon on silk to plants up to 30 away. One jump for every hundred hops
  makes the front more than three times as fast.
model: logistic
parameters: {r: 0.5, K: 1}
patches: {chain: 1200}
migration:
  - {kind: continuous, rate: 0.2}
  - kind: continuous
    rate: jumps
    links: {kernel: exp(-distance/10), within: 30}
initial: {x: patch.index <= 5}
time: {end: 250}
sweep:
  jumps: [0, 2e-5, 2e-3]
record: {every: 10}
measures:
  speed: (final(patch_sum(x)) - time_min(patch_sum(x), 150))/100
