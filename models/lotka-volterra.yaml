description: Prey x and predators y in neutral cycles, whose amplitude depends on the initial values.
credit: Lotka (1925); Volterra (1926)
parameters:
  r: 1     # growth rate of the prey without predators
  c: 0.5   # attack rate: the rate at which one predator catches each prey
  b: 0.25  # births per predator, for each unit of prey
  m: 0.75  # death rate of the predators
  E: 0     # harvesting effort, the same for both species
derivatives:
  x: (r - E)*x - c*x*y
  y: b*x*y - (m + E)*y
