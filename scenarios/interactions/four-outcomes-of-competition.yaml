title: The four outcomes of competition
description: >-
  Two species coexist when each crowds the other less than itself, and if only one crowds the other more, that one
  wins. When both do, the start decides, as --set start1=0.02 --set start2=0.5 shows.
model: competition
parameters: {start1: 0.1, start2: 0.2}
initial: {N1: start1, N2: start2}
time: {end: 200}
sweep:
  c1: [0.5, 1.5]
  c2: [0.75, 1.5, 2]
record: {every: 0.5}
