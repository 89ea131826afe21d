title: Births, deaths and moves on a ring, 30 in each patch and unit of time
model:
  flows:
    - {to: x, rate: 10}
    - {from: x, rate: x}
parameters: {n: 100, events: 1e7}
patches: {ring: n}
migration: {kind: continuous, rate: 1}
initial: {x: 10}
time: {end: events/(30*n)}
solver: {method: exact}
seed: 1
record: {at: end}
