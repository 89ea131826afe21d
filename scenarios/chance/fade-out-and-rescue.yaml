title: An infection fades out in one town, and travel brings it back
description: >-
  After its first wave the infection falls so low that it dies out by chance in most towns, though the equations would
  have it settle. With some travel a town that has lost it is infected again by another, so it lasts longer in the
  region.
model:
  parameters: {b: 0.5, g: 0.2, w: 0.009, N: 1000}
  flows:
    - {from: S, to: I, rate: b*S*I/N}
    - {from: I, to: R, rate: g*I}
    - {from: R, to: S, rate: w*R}
patches: {ring: 4}
migration: {kind: continuous, rate: travel}
initial: {S: N - I, I: 5, R: 0}
time: {end: 600}
solver: {method: exact}
sweep:
  travel: [0, 0.002, 0.02]
replicates: 100
seed: 1
record: {every: 5, variables: [I]}
measures:
  towns_infected: final(patch_sum(I > 0))
  faded_out: final(patch_sum(I)) == 0
