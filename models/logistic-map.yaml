description: The simplest map that doubles its period on the way to chaos. x is a share, from 0 to 1.
credit: May (1976)
parameters:
  r: 3.2  # growth factor when rare, from 0 to 4
next:
  x: r*x*(1 - x)
