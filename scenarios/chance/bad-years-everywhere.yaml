title: Bad years that come everywhere at once
description: >-
  Ten patches have the same noise whatever its synchrony. When their bad spells are independent the others restock a
  patch that has crashed, and when they are shared the whole region falls to a twentieth of its capacity.
model:
  derivatives: {x: r*x*(1 - x)}
  noise: {x: 0.5*x}
  synchrony: shared
parameters: {r: 0.3}
patches: {ring: 10}
migration: {kind: continuous, rate: 0.1}
initial: {x: 1}
time: {end: 100}
sweep:
  shared: [0, 0.5, 1]
replicates: 100
seed: 1
record: {every: 1}
measures:
  crashed: time_min(patch_mean(x)) < 0.05
