title: An epidemic burns out before it reaches everyone
description: >-
  The cases peak when the susceptible have fallen to g/b, and the epidemic ends with some of them never infected. At
  the lowest rate of transmission each case infects fewer than one other, and there is no epidemic.
model: sir
parameters: {g: 0.1}
initial: {S: 999, I: 1, R: 0}
time: {end: 800}
sweep:
  b: [0.5e-4, 1.5e-4, 3e-4]
record: {every: 1}
measures:
  peak: time_max(I)
  spared: final(S)
