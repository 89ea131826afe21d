title: Prey that cooperate have two ways to live with a predator
description: >-
  From small numbers, prey and predators spiral in to about 42 and 78. From large numbers the prey's cooperation holds
  both near 200 and 160, where a small change in the prey's crowding a1 shows most.
model: general-interactions
species: [prey, predator]
parameters:
  r: {species: [0.15, -0.15]}
  a: {species: [a1, 0.00075]}
  c: 0.005
  b:
    matrix:
      - [0.0028, -0.0034]
      - [0.0072, 0.0005]
initial:
  N:
    species:
      - if(many, 190, 40)
      - if(many, 150, 50)
time: {end: 800}
sweep:
  a1: [0.0007, 0.00075, 0.0008]
  many: [0, 1]
record: {every: 1}
