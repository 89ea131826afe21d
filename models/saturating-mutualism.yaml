description: Two mutualist species, with a benefit that saturates.
credit: Wright (1989); the functional response after Holling (1959)
parameters:
  r: 0.5  # intrinsic growth rate without the partner; below 0, the mutualism is obligate
  r1: r   # the same for species 1 only
  r2: r   # the same for species 2 only
  d: 0.1  # intraspecific competition
  d1: d   # the same for species 1 only
  d2: d   # the same for species 2 only
  a: 1    # rate of meeting a partner
  b: 2    # benefit of a meeting
  h: 1    # handling time: the time that a meeting takes
derivatives:
  N1: N1*(r1 - d1*N1 + a*b*N2/(1 + a*h*N2))
  N2: N2*(r2 - d2*N2 + a*b*N1/(1 + a*h*N1))
