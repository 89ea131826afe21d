description: An insect that birds keep at a low density until it escapes their control in an outbreak.
credit: Ludwig, Jones and Holling (1978)
parameters:
  r: 5    # intrinsic growth rate
  K: 10   # carrying capacity
  a: 1    # maximum number that one bird eats per unit of time
  h: 0.5  # budworm density at which a bird eats half of that maximum
  y: 8    # number of birds
derivatives:
  x: r*x*(1 - x/K) - a*y*x^2/(h^2 + x^2)
