title: Gompertz growth outruns logistic growth
description: >-
  Two separate populations have the same rate, capacity and start. The Gompertz one is always ahead, and it grows
  fastest at 37% of the capacity, where the logistic one does so at half.
patches: {names: [gompertz, logistic]}
model:
  - {use: gompertz, in: [gompertz]}
  - {use: logistic}
parameters:
  r: 0.5
  K: 10
  inflexion: {gompertz: K/exp(1), logistic: K/2}
initial: {x: 0.1}
time: {end: 20}
measures:
  fastest_at: first_time(x >= inflexion)
