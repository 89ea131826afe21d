description: Lotka-Volterra competition. Two species coexist if each limits itself more than it limits the other.
credit: Volterra (1926); Lotka (1932); Gause (1934)
parameters:
  r1: 1     # intrinsic growth rate of species 1
  r2: 0.5   # intrinsic growth rate of species 2
  K1: 1     # carrying capacity of species 1
  K2: 1     # carrying capacity of species 2
  c1: 0.5   # competition coefficient: the effect of species 2 on species 1, relative to that of species 1 on itself
  c2: 0.75  # competition coefficient: the effect of species 1 on species 2, relative to that of species 2 on itself
derivatives:
  N1: r1*N1*(1 - (N1 + c1*N2)/K1)
  N2: r2*N2*(1 - (N2 + c2*N1)/K2)
