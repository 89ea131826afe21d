title: Hanski's incidence function model on a network of meadows
description: >-
  Each year an empty meadow is colonised with a probability that rises with its connectivity, and an occupied one is
  lost with a probability that falls with its area. Large and central meadows are occupied most of the time, and as
  local extinction grows the whole network is lost.
model:
  parameters: {e: 0.1, x: 1, y: 2}
  define:
    connectivity: incoming(occupied*patch.area)
    colonisation: connectivity^2/(connectivity^2 + y^2)
    extinction: min(1, e/patch.area^x)
  next:
    occupied: bernoulli(if(occupied, 1 - extinction, colonisation))
patches: {table: ../landscapes/meadows.csv, id: meadow, position: {x: east, y: north}}
links: {kernel: exp(-distance)}
initial: {occupied: 1}
time: {end: 200}
sweep:
  e: [0.1, 0.2, 0.25, 0.3]
replicates: 100
seed: 1
measures:
  incidence: time_mean(occupied, 50)
  extinct: final(patch_sum(occupied)) == 0
