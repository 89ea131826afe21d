title: Predators and prey cycle for ever
description: >-
  The predators peak shortly after the prey, and the pair returns to its start every 7.58 units of time. The quantity H
  stays constant along the orbit, so the cycle neither grows nor fades.
model: lotka-volterra
parameters: {r: 1, c: 0.5, b: 0.25, m: 0.75, last_rise: 0, gap: 0}
define:
  H: b*x - m*log(x) + c*y - r*log(y)
initial: {x: 6, y: 2}
time: {end: 20}
events:
  - when: x > 3
    set: {last_rise: t, gap: t - last_rise}
record: {variables: [x, y, H]}
measures:
  period: final(gap)
