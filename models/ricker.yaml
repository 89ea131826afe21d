description: Yearly growth with overcompensation. As r increases, a stable equilibrium changes to cycles and then chaos.
credit: Ricker (1954)
parameters:
  r: 1.8   # logarithm of the growth factor at low density
  K: 100   # carrying capacity
next:
  x: x*exp(r*(1 - x/K))
