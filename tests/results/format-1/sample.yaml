title: A result in format 1
description: Two species decay in three patches, and half of each is lost at every pulse.
model: {derivatives: {N: -m*speed*N}}
species: [hare, lynx]
parameters:
  m: {species: [1, 2]}
  size: [1, 2, 3]
  scale: 1
patches: {names: [Bodie, Île verte, "=1+1"]}
links: {list: [[Bodie, Île verte], [Île verte, "=1+1"], ["=1+1", Bodie]]}
migration: [{kind: pulsed, share: 0.5, survival: 0, period: T}]
initial: {N: scale*size}
time: {end: 4}
sweep:
  speed: [0.1, 0.2, 0.1 + 0.2]
  T: [1, 2]
record: {every: 1, pulses: true}
measures:
  everyone: final(patch_sum(species_sum(N)))
  rare: everyone < 5
