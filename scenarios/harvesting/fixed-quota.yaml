title: A quota above the largest sustainable yield
description: >-
  The stock can replace a catch of at most rK/4 = 1.25. Under a quota of 1 it settles, and under 1.5 it lingers, then
  collapses to zero at t = 20.6. It is held at zero from then on, which a warning points out.
model: harvest-quota
parameters: {r: 0.5, K: 10}
initial: {x: 10}
time: {end: 100}
sweep:
  Q: [1, 1.5]
measures:
  collapse: first_time(x <= 0)
