description: Two logistic species that crowd each other. They coexist if each limits itself more than the other.
credit: Volterra (1926); Lotka (1932); Gause (1934)
parameters:
  r1: 1     # growth rate of species 1 when rare
  r2: 0.5   # growth rate of species 2 when rare
  K1: 1     # carrying capacity of species 1
  K2: 1     # carrying capacity of species 2
  c1: 0.5   # how much one of species 2 crowds species 1, against one of its own kind
  c2: 0.75  # how much one of species 1 crowds species 2, against one of its own kind
derivatives:
  N1: r1*N1*(1 - (N1 + c1*N2)/K1)
  N2: r2*N2*(1 - (N2 + c2*N1)/K2)
