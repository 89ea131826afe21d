description: Exponential growth or decline, at a constant per capita rate.
credit: Malthus (1798)
parameters:
  r: 0.3  # per capita birth rate minus death rate
derivatives:
  x: r*x
