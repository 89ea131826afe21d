title: The rate of emigration that kills, against the time between pulses
description: >-
  A stable and an unstable sawtooth meet in a fold, beyond which every population dies. The rarer the pulses, the lower
  the rate p at which that happens.
# archipel bifurcations fold-of-pulsed-orbits.yaml --vary p=0:0.2
# archipel bifurcations fold-of-pulsed-orbits.yaml --vary p=0:0.2 --vary T=0.5:10
# archipel threshold fold-of-pulsed-orbits.yaml --vary p=0:0.2 --measure survives
model: allee
parameters: {r: 0.3, A: 50, K: 200, p: 0.15, T: 2}
migration:
  - {kind: pulsed, rate: p, period: T}
initial: {x: 200}
time: {end: 400}
measures:
  survives: final(x) > A
