description: Logistic prey x and predators y with a type II functional response. Enrichment causes limit cycles.
credit: Rosenzweig and MacArthur (1963); the functional response after Holling (1959)
parameters:
  r: 1    # intrinsic growth rate of the prey
  K: 4    # carrying capacity of the prey
  a: 1    # attack rate
  h: 0.5  # handling time for one prey
  c: 0.5  # conversion efficiency: predators born for each prey eaten
  m: 0.4  # death rate of the predators
define:
  eaten: a*x*y/(1 + a*h*x)
derivatives:
  x: r*x*(1 - x/K) - eaten
  y: c*eaten - m*y
