title: The carrying capacity attracts from both sides
description: >-
  A small population rises to the carrying capacity and a large one sinks to it, and neither overshoots. The small one
  grows fastest as it passes half the capacity.
model: logistic
parameters: {r: 0.5, K: 10}
initial: {x: x0}
time: {end: 20}
sweep:
  x0: [0.1, 15]
measures:
  half_full: first_time(x >= K/2)
