description: A weak Allee effect. Growth is slow at low density, and any harvest creates an extinction threshold.
credit: Allee (1931)
parameters:
  r: 0.2  # per capita growth rate divided by the density, at low density
  K: 10   # carrying capacity
  E: 0    # harvesting effort: the rate at which each individual is caught
derivatives:
  x: r*x^2*(1 - x/K) - E*x
