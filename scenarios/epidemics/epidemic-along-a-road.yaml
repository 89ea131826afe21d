title: An epidemic travels from town to town
description: >-
  An infection with a latent stage starts in the first of six towns along a road. The sick stay at home, but those who
  do not yet know travel, so each town has its outbreak a few weeks after the one before.
model: seir
patches: {chain: 6}
migration:
  - {kind: continuous, rate: 0.002, per: link, of: [S, E, R]}
initial:
  S: 1000
  E: 0
  I: {1: 1, else: 0}
  R: 0
time: {end: 400}
record: {every: 1}
measures:
  arrival: first_time(I > 10)
