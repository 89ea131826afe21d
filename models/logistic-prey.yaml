description: Prey x with a carrying capacity, and predators y. Crowding damps the cycles of Lotka and Volterra.
credit: Volterra (1931)
parameters:
  r: 1     # growth rate of the prey when rare
  K: 10    # carrying capacity of the prey
  c: 0.5   # rate at which one predator catches each prey
  b: 0.25  # births per predator, for each unit of prey
  m: 0.75  # death rate of the predators
derivatives:
  x: r*x*(1 - x/K) - c*x*y
  y: b*x*y - m*y
