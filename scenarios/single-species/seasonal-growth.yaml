title: Growth through the seasons
description: >-
  The population swells every summer and shrinks every winter. From one year to the next only the mean rate m counts,
  so it grows, repeats itself or fades as m is above, at or below 0.
model: seasonal-malthus
initial: {x: 1}
time: {end: 10.25}
sweep:
  m: [-0.1, 0, 0.1]
record: {every: 0.05}
