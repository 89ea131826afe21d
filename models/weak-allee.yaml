description: A weak Allee effect. Growth is slow when rare, and any harvest turns that into a threshold.
credit: Allee (1931)
parameters:
  r: 0.2  # growth rate per head, for each unit of population, when rare
  K: 10   # carrying capacity
  E: 0    # harvesting effort: the rate at which each individual is caught
derivatives:
  x: r*x^2*(1 - x/K) - E*x
