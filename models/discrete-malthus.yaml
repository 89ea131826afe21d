description: Yearly growth or decay by a constant factor.
credit: Malthus (1798)
parameters:
  R: 1.1  # growth factor
next:
  x: R*x
