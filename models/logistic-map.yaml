description: The simplest model with period doubling on the route to chaos. x is a fraction, from 0 to 1.
credit: May (1976)
parameters:
  r: 3.2  # growth factor at low density, from 0 to 4
next:
  x: r*x*(1 - x)
