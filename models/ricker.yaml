description: Yearly growth with overcompensation. It settles, then cycles, then turns chaotic as r rises.
credit: Ricker (1954)
parameters:
  r: 1.8   # logarithm of the growth factor when rare
  K: 100   # carrying capacity
next:
  x: x*exp(r*(1 - x/K))
