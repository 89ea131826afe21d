title: Fast movement on a grid, under slow predator-prey dynamics
model:
  derivatives:
    x: x*(1 - x/K) - x*y/(1 + x)
    y: x*y/(1 + x) - 0.3*y
parameters: {n: 200, d: 1000, K: 1.2 + 0.6*sin(6*patch.row/n)*cos(9*patch.col/n)}
patches: {grid: [n, n]}
migration:
  - {kind: continuous, rate: d}
initial: {x: 0.2 + patch.row/n, y: 0.2 + 0.6*patch.col/n}
time: {end: 50}
record: {at: end}
solver: {rtol: 1e-6, atol: 1e-10}
