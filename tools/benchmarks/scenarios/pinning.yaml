title: Range pinning on a five-patch chain, to be followed in the rate
model: allee
parameters: {r: 0.275, K: 1, A: 0.25, p: 0.01}
patches: {chain: 5}
migration:
  - {kind: pulsed, rate: p, period: 2}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: 500}
