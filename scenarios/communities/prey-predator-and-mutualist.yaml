title: A mutualist joins a prey and its predator
description: >-
  A third species, which cannot live alone, trades favours with the prey. By t = 50 it has doubled, and both the prey
  and the predators are more numerous than they would be without it.
model: general-interactions
species: [prey, predator, mutualist]
parameters:
  r: {species: [0.15, -0.15, -0.05]}
  a: {species: [0.0008, 0.00075, 0.001]}
  c: 0.005
  b:
    matrix:
      - [0.0028, -0.0034, 0.001]
      - [0.0072, 0.0005, 0]
      - [0.002, 0, 0]
initial:
  N: {species: [40, 50, 20]}
time: {end: 200}
