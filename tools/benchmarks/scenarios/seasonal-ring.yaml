title: A predator and its seasonally growing prey on a ring, over the strength of the seasons and the rate of migration
model:
  define:
    eaten: a*x*y/(1 + b*x)
  derivatives:
    x: r*(1 + e*sin(2*pi*t/year))*x*(1 - x/K) - eaten
    y: c*eaten - m*y
parameters: {r: 1, K: 1, a: 2, b: 1, c: 0.5, m: 0.25, year: 5}
patches: {ring: 8}
migration: {kind: continuous, rate: p}
initial:
  x: 0.2 + 0.1*patch.index
  y: [0.3, 0, 0, 0, 0, 0, 0, 0]
time: {end: 80}
sweep:
  p: {from: 0.01, to: 0.5, count: 256}
  e: {from: 0, to: 0.8, count: 256}
record: {at: end}
solver: {rtol: 1e-8, atol: 1e-10}
