title: Predators and prey that settle slowly, over the capacity and the death rate
model:
  derivatives:
    x: x*(1 - x/K) - x*y/(1 + x)
    y: x*y/(1 + x) - m*y
parameters: {interval: 0.05}
initial: {x: 0.6, y: 0.8}
time: {end: 50}
sweep:
  K: {from: 0.8, to: 1.6, count: 128}
  m: {from: 0.25, to: 0.35, count: 128}
record: {every: interval}
solver: {rtol: 1e-8, atol: 1e-10}
