title: More effort does not always catch more
description: >-
  The lasting catch rises with the effort up to E = r/2, where it is 1.25, then falls to nothing at E = r. The stock
  shrinks smoothly on the way, with no tipping point.
model: harvest-effort
parameters: {r: 0.5, K: 10}
initial: {x: 10}
time: {end: 200}
sweep:
  E: {from: 0, to: 0.6, count: 13}
measures:
  lasting_catch: final(catch)
