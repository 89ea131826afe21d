title: The fate of a founding group
description: >-
  Founding groups of 41 sizes meet a strong Allee effect with its threshold at 2. All those below it vanish and all
  those above it reach the same capacity, and the nearer they start to the threshold the longer they linger.
model: allee
parameters: {r: 1, K: 10, A: 2}
initial: {x: x0}
time: {end: 20}
sweep:
  x0: {from: 0, to: 4, count: 41}
measures:
  established: final(x) > A
