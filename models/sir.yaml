description: An epidemic with susceptible (S), infectious (I) and recovered (R) individuals. Immunity is permanent.
credit: Kermack and McKendrick (1927)
parameters:
  b: 3e-4  # transmission rate for each pair of a susceptible and an infectious individual
  g: 0.1   # recovery rate
flows:
  - {from: S, to: I, rate: b*S*I}
  - {from: I, to: R, rate: g*I}
