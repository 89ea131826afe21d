description: Geometric growth or decline, by a constant factor each year.
credit: Malthus (1798)
parameters:
  R: 1.1  # growth factor
next:
  x: R*x
