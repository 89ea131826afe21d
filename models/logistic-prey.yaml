description: Prey x with a carrying capacity, and predators y. Density dependence damps the Lotka-Volterra cycles.
credit: Volterra (1931)
parameters:
  r: 1     # intrinsic growth rate of the prey
  K: 10    # carrying capacity of the prey
  c: 0.5   # attack rate: the rate at which one predator catches each prey
  b: 0.25  # births per predator, for each unit of prey
  m: 0.75  # death rate of the predators
derivatives:
  x: r*x*(1 - x/K) - c*x*y
  y: b*x*y - m*y
