description: An insect that birds hold at a low level until it escapes into an outbreak.
credit: Ludwig, Jones and Holling (1978)
parameters:
  r: 5    # growth rate per head when rare
  K: 10   # carrying capacity
  a: 1    # most that one bird eats per unit of time
  h: 0.5  # budworm density at which a bird eats half of that
  y: 8    # birds
derivatives:
  x: r*x*(1 - x/K) - a*y*x^2/(h^2 + x^2)
