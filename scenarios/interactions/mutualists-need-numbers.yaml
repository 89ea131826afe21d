title: Obligate mutualists need numbers
description: >-
  A plant and its pollinator each decline alone. From 30 and 40 they lift each other to 154, but from half as many
  they fade away together.
model: logistic-mutualism
species: [plant, pollinator]
initial:
  N: {species: [30*scale, 40*scale]}
time: {end: 100}
sweep:
  scale: [0.5, 1]
