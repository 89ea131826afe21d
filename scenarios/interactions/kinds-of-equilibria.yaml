title: The kinds of equilibrium in the plane
description: >-
  Five separate linear systems start from the same point. The focus spirals in, the two nodes come in without
  circling, the centre circles for ever and the saddle escapes.
model: linear-plane
patches: {names: [focus, node, degenerate_node, centre, saddle]}
parameters:
  a: [-1, -1, -1, 0, 0.25]
  b: [-2, 0, 1, -2, 0]
  c: [2, 0, 0, 2, 0]
  d: [-1, -2, -1, 0, -1]
initial: {x: 1, y: 1}
time: {end: 5}
