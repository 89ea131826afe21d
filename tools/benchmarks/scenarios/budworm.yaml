title: The spruce budworm, to be followed in the number of birds
model: spruce-budworm
initial: {x: 1}
time: {end: 20}
