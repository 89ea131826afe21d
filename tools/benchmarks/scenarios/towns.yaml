title: An epidemic on an irregular graph, over its rates of transmission and of travel
model: sir
parameters: {g: 0.1, towns: 3000}
patches: {count: towns}
links: {table: links.csv, from: from, to: to, weight: weight}
migration:
  - {kind: continuous, rate: p}
initial:
  I: 0.01*(mod(patch.index, 500) == 1)
  S: 1 - I
  R: 0
time: {end: 150}
sweep:
  b: {from: 0.15, to: 0.5, count: 16}
  p: {from: 0.005, to: 0.1, count: 16}
record: {at: end}
solver: {rtol: 1e-6, atol: 1e-8}
