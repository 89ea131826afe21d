title: Budworm outbreaks recur
description: >-
  The birds multiply slowly during an outbreak until they end it, then starve until the budworm escapes again. The
  cycle has long quiet stretches and sudden jumps, and repeats every 85 units of time.
model: spruce-budworm-birds
parameters: {last_outbreak: 0, gap: 0}
initial: {x: 1, y: 8}
time: {end: 400}
events:
  - when: x > 2
    set: {last_outbreak: t, gap: t - last_outbreak}
record: {every: 0.25}
measures:
  period: final(gap)
  fewest_birds: time_min(y, 200)
  most_birds: time_max(y, 200)
