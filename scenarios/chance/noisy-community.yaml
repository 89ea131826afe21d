title: Noise keeps a predator and its prey cycling
description: >-
  Without noise this prey and predator spiral in to about 42 and 78. Fluctuating growth rates keep the cycles going,
  and when they are strong they can lift the prey to its second, cooperative state near 200.
model:
  species: [prey, predator]
  parameters:
    r: {species: [0.15, -0.15]}
    a: 0.00075
    c: 0.005
    b: {matrix: [[0.0028, -0.0034], [0.0072, 0.0005]]}
  define:
    effect: species_sum(b*N)
  derivatives:
    N: N*(r + effect - (a + c*effect)*N)
  noise:
    N: sigma*N
initial: {N: {species: [40, 50]}}
time: {end: 800}
sweep:
  sigma: [0, 0.02, 0.08]
replicates: 50
seed: 1
record: {every: 2}
measures:
  most_prey: time_max(N.prey, 400)
