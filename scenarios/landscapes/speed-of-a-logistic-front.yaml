title: A logistic front tends to the speed 2 sqrt(r D)
description: >-
  On a fine chain, migration along each link at D/dx^2 is diffusion, and the model is the equation of Fisher and of
  Kolmogorov, Petrovsky and Piskunov. The front's speed rises to 2 sqrt(r D), slowly: it lags by 3/(4 r t) of that.
model: logistic
parameters: {r: 1, K: 1, dx: 0.1}
patches: {chain: 2000}
migration:
  - {kind: continuous, rate: D/dx^2, per: link}
initial: {x: patch.index <= 10}
time: {end: 60}
sweep:
  D: [0.25, 0.5, 1]
record: {every: 5}
solver: {atol: 1e-60}  # The speed depends on the very low densities at the leading edge of the front.
measures:
  speed: dx*(final(patch_sum(x)) - time_min(patch_sum(x), 50))/10
