title: Running time backward finds the unstable sawtooth
description: >-
  An unstable solution attracts when time is reversed. Here the growth has its sign changed and each pulse brings the
  emigrants back, so the population settles on the sawtooth between 88 and 118 that parts survival from extinction.
model: allee
parameters: {r: -0.3, K: 200, A: 50, p: 0.15, T: 2}
initial: {x: 110}
time: {end: 200}
events:
  - every: T
    first: 0
    set: {x: x*exp(p*T)}
record: {every: 0.1}
measures:
  top: final(x)
  bottom: top*exp(-p*T)
