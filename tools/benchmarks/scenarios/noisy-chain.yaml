title: An Allee population with noise, on five patches with pulsed migration
model:
  parameters: {r: 0.275, K: 1, A: 0.25}
  derivatives: {x: r*x*(x/A - 1)*(1 - x/K)}
  noise: {x: 0.2*x}
patches: {chain: 5}
migration: {kind: pulsed, rate: 0.02, period: 5}
initial: {x: [1, 0, 0, 0, 1]}
time: {end: 100}
solver: {step: 0.02}
replicates: 16384
seed: 1
record: {at: end}
