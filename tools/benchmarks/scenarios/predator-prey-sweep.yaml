title: A predator with an Ivlev response invades a ring of prey, over its rate of migration and of death
model:
  define:
    eaten: a*y*(1 - exp(-b*x))
  derivatives:
    x: r*x*(1 - x/K) - eaten
    y: c*eaten - m*y
parameters: {r: 1, K: 1, a: 1, b: 2, c: 0.5}
patches: {ring: 8}
migration:
  - {kind: continuous, rate: 0.02, of: [x]}
  - {kind: continuous, rate: p, of: [y]}
initial:
  x: 0.2 + 0.1*patch.index
  y: [0.3, 0, 0, 0, 0, 0, 0, 0]
time: {end: 80}
sweep:
  p: {from: 0.01, to: 0.5, count: 256}
  m: {from: 0.12, to: 0.3, count: 256}
record: {at: end}
solver: {rtol: 1e-8, atol: 1e-10}
