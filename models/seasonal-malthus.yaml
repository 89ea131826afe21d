description: Exponential growth at a rate that follows the seasons. The mean rate alone decides the fate.
credit: after Malthus (1798)
parameters:
  m: 0.1    # mean growth rate per head
  swing: 1  # how far the rate moves to each side of its mean
  year: 1   # length of the seasonal cycle
define:
  r: m + swing*sin(2*pi*t/year)
derivatives:
  x: r*x
