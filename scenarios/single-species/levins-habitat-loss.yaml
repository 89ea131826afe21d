title: A metapopulation loses its habitat
description: >-
  The share of occupied sites settles at the share of habitat left, less a fifth. So the species is lost while a fifth
  of the sites are still fit to live in.
model: levins
parameters: {c: 0.5, m: 0.1}
initial: {x: 0.05}
time: {end: 600}
sweep:
  h: {from: 0.1, to: 1, count: 10}
measures:
  occupied: final(x)
