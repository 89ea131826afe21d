description: Hosts H with a carrying capacity, and parasitoids P. The dynamics can be stable, cyclic or chaotic.
credit: Beddington, Free and Lawton (1975)
parameters:
  r: 2      # growth factor of the hosts at low density
  K: 30     # carrying capacity of the hosts
  a: 0.068  # area that one parasitoid searches
  c: 1      # number of parasitoids that emerge from one host
next:
  H: H*exp(log(r)*(1 - H/K) - a*P)
  # This is 1 - exp(-a*P), in a form that does not round to 0 when P is tiny.
  P: -c*H*expm1(-a*P)
