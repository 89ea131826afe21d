title: A host and its parasitoid begin to oscillate
description: >-
  The parasitoid can persist above a capacity K of 14.7. At 45.1 a pair of multipliers leaves the unit circle, and the
  two go round an invariant circle.
# archipel bifurcations torus-point.yaml --vary K=5:70
model: beddington
initial: {H: 25, P: 10}
time: {end: 200}
