title: The spruce budworm, in refuge or in outbreak
description: >-
  With 3 birds the budworm always breaks out, and with 15 it is always held down. With 8 it does either, depending on
  where it starts.
model: spruce-budworm
initial: {x: x0}
time: {end: 20}
sweep:
  y: [3, 8, 15]
  x0: [0.1, 1.8, 1.85, 10]
measures:
  settles_at: final(x)
