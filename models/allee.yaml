description: A strong Allee effect. The population dies out below a threshold, and grows to a capacity above it.
credit: Allee (1931); this cubic form after Bazykin (1998)
parameters:
  r: 1    # rate of decline per head when rare
  K: 10   # carrying capacity
  A: 2    # Allee threshold
derivatives:
  x: r*x*(x/A - 1)*(1 - x/K)
