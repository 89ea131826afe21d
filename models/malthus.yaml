description: Exponential growth or decay, at a constant rate per head.
credit: Malthus (1798)
parameters:
  r: 0.3  # births minus deaths, per head
derivatives:
  x: r*x
