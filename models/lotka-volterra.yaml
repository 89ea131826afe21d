description: Prey x and predators y that cycle for ever, on an orbit set by the start.
credit: Lotka (1925); Volterra (1926)
parameters:
  r: 1     # growth rate of the prey without predators
  c: 0.5   # rate at which one predator catches each prey
  b: 0.25  # births per predator, for each unit of prey
  m: 0.75  # death rate of the predators
  E: 0     # harvesting effort, on both species alike
derivatives:
  x: (r - E)*x - c*x*y
  y: b*x*y - (m + E)*y
