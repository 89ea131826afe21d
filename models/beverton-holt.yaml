description: Yearly growth that nears a carrying capacity and never overshoots it.
credit: Beverton and Holt (1957)
parameters:
  R: 2    # growth factor when rare
  K: 100  # carrying capacity
next:
  x: R*x/(1 + (R - 1)*x/K)
