description: The spruce budworm x with birds y that follow it slowly, so that outbreaks recur.
credit: Ludwig, Jones and Holling (1978), with a slow equation added for the birds
parameters:
  r: 5       # growth rate per head when rare
  K: 10      # carrying capacity
  a: 1       # most that one bird eats per unit of time
  h: 0.5     # budworm density at which a bird eats half of that
  s: 0.01    # speed of the birds' response
  enough: 2  # budworm density at which the birds just replace themselves
derivatives:
  x: r*x*(1 - x/K) - a*y*x^2/(h^2 + x^2)
  y: s*y*(x - enough)
