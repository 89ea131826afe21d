title: The Brusselator, whose period grows without bound as A goes to 0
model:
  derivatives: {X: A - 5*X + X^2*Y, Y: 4*X - X^2*Y}
parameters: {A: 1}
initial: {X: 1, Y: 1}
time: {end: 100}
