title: Euler's method lags behind logistic growth
description: >-
  With steps of 0.1 the population reaches 5.81 at t = 10, where the exact answer is 6.00. Halving the step, with
  --set h=0.05, halves the error, since the method is of first order.
model: logistic
parameters: {r: 0.5, K: 10, h: 0.1}
initial: {x: 0.1}
time: {end: 20}
record: {every: 1}
solver: {method: euler, step: h}
