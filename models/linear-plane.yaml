description: Two linear equations, which show every kind of equilibrium in the plane.
credit: the classification of Poincaré (1881)
parameters:
  a: -1  # effect of x on x
  b: -2  # effect of y on x
  c: 2   # effect of x on y
  d: -1  # effect of y on y
signed: [x, y]
derivatives:
  x: a*x + b*y
  y: c*x + d*y
