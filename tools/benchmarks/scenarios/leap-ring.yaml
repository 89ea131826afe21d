title: An epidemic that spreads round a ring of towns of `size` individuals, by tau-leaping
model: sir
parameters: {size: 1000, b: 0.16/size, g: 0.077}
patches: {ring: 100}
migration: {kind: continuous, rate: 0.01}
initial:
  S: size
  I: if(mod(patch.index, 10) == 1, 0.01*size, 0)
  R: 0
time: {end: 200}
solver: {method: tau-leap, step: 0.5}
replicates: 512
seed: 1
record: {at: end}
