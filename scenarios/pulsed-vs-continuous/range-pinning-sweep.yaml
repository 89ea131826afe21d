title: Range pinning on a five-patch chain
description: >-
  Both ends of a chain are full, and pulses of migrants try to carry the middle over its Allee threshold. The 65,536
  runs map where they succeed. The rate that it takes is about 0.0175 for frequent pulses, and less for rare ones.
model: allee
parameters: {r: 0.275, K: 1, A: 0.25}
patches: {chain: 5}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: 500}
sweep:
  p: {from: 0.005, to: 0.05, count: 256}
  T: {from: 0.5, to: 10, count: 256}
record: {at: end}
measures:
  invaded: final(patch_min(x)) > A
