title: The Brusselator on a grid, whose even state has a Hopf point at B = 5
patches: {grid: [50, 50]}
model:
  derivatives: {u: 2 - (B + 1)*u + u^2*v, v: B*u - u^2*v}
parameters: {B: 4}
migration: {kind: continuous, per: link, rate: 20}
initial: {u: 2, v: 2}
time: {end: 20}
