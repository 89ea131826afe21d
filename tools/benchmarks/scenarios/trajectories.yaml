title: Whole trajectories of range pinning, 1.28 GB of them
model:
  derivatives:
    x: r*x*(x/A - 1)*(1 - x/K)
parameters: {r: 0.275, K: 1, A: 0.25}
patches: {chain: 5}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: 500}
sweep:
  p: {from: 0.005, to: 0.05, count: 80}
  T: {from: 0.5, to: 10, count: 80}
record: {every: 0.1}
solver: {rtol: 1e-8, atol: 1e-10}
