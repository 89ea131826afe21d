description: Growth that slows as the population approaches a carrying capacity.
credit: Verhulst (1838)
parameters:
  r: 0.5  # intrinsic growth rate
  K: 10   # carrying capacity
derivatives:
  x: r*x*(1 - x/K)
