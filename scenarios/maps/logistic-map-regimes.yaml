title: Five regimes of the logistic map
description: >-
  The five values of r give extinction, a smooth approach, an alternating approach, a cycle of eight years and chaos.
  In the last, nearby starts part by a factor of 2 each year, so the Lyapunov exponent is log 2.
model: logistic-map
initial: {x: 0.1}
time: {end: 5000}
sweep:
  r: [0.95, 1.3, 2.5, 1 + sqrt(6.5), 4]
measures:
  lyapunov: time_mean(log(abs(r*(1 - 2*x))), 500)
