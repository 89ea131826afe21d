title: One run of range pinning under pulsed migration
model:
  derivatives:
    x: r*x*(x/A - 1)*(1 - x/K)
parameters: {r: 0.275, K: 1, A: 0.25, p: 0.02, T: 5}
patches: {chain: 5}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: 500}
