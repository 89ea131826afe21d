description: Yearly growth that approaches a carrying capacity and never overshoots it.
credit: Beverton and Holt (1957)
parameters:
  R: 2    # growth factor at low density
  K: 100  # carrying capacity
next:
  x: R*x/(1 + (R - 1)*x/K)
