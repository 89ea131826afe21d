description: Hosts H and parasitoids P that search at random. Their oscillations grow without limit.
credit: Nicholson and Bailey (1935)
parameters:
  r: 2      # growth factor of the hosts that escape
  a: 0.068  # area that one parasitoid searches
  c: 1      # number of parasitoids that emerge from one host
next:
  H: r*H*exp(-a*P)
  # This is 1 - exp(-a*P), in a form that does not round to 0 when P is tiny.
  P: -c*H*expm1(-a*P)
