description: Logistic prey x and predators y that need time to handle them. A rich habitat sets off cycles.
credit: Rosenzweig and MacArthur (1963); the functional response after Holling (1959)
parameters:
  r: 1    # growth rate of the prey when rare
  K: 4    # carrying capacity of the prey
  a: 1    # attack rate
  h: 0.5  # time to handle one prey
  c: 0.5  # predators born for each prey eaten
  m: 0.4  # death rate of the predators
define:
  eaten: a*x*y/(1 + a*h*x)
derivatives:
  x: r*x*(1 - x/K) - eaten
  y: c*eaten - m*y
