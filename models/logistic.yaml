description: Growth that slows as the population nears a carrying capacity.
credit: Verhulst (1838)
parameters:
  r: 0.5  # growth rate per head when rare
  K: 10   # carrying capacity
derivatives:
  x: r*x*(1 - x/K)
