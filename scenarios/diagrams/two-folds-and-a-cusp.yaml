title: The budworm's hysteresis, and the cusp where it begins
description: >-
  Between two folds in the number of birds y, refuge and outbreak are both stable. In a poorer forest the folds draw
  together, and they meet in a cusp.
# archipel bifurcations two-folds-and-a-cusp.yaml --vary y=1:20
# archipel bifurcations two-folds-and-a-cusp.yaml --vary y=1:20 --vary K=1:12
model: spruce-budworm
initial: {x: 1}
time: {end: 20}
