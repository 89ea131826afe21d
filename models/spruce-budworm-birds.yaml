description: The spruce budworm x and birds y that respond to it slowly, which causes repeated outbreaks.
credit: Ludwig, Jones and Holling (1978), with a slow equation added for the birds
parameters:
  r: 5       # intrinsic growth rate
  K: 10      # carrying capacity
  a: 1       # maximum number that one bird eats per unit of time
  h: 0.5     # budworm density at which a bird eats half of that maximum
  s: 0.01    # speed of the birds' response
  enough: 2  # budworm density at which the number of birds stays constant
derivatives:
  x: r*x*(1 - x/K) - a*y*x^2/(h^2 + x^2)
  y: s*y*(x - enough)
