title: A food chain read from two tables
description: >-
  One table lists the species and another their effects on each other. The lynx hold the hares down and so let the
  grass grow, which --set lynx_present=0 undoes.
model: generalised-lotka-volterra
species: {table: food-chain-species.csv, id: name}
parameters:
  r: species.growth
  b: {matrix: food-chain-effects.csv}
  lynx_present: 1
initial:
  N: {species: {lynx: 0.5*lynx_present, else: 2}}
time: {end: 400}
record: {every: 0.5}
