description: A strong Allee effect. The population dies out below a threshold, and grows to its capacity above it.
credit: Allee (1931); this cubic form after Bazykin (1998)
parameters:
  r: 1    # per capita rate of decline at low density
  K: 10   # carrying capacity
  A: 2    # Allee threshold
derivatives:
  x: r*x*(x/A - 1)*(1 - x/K)
