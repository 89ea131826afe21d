description: An infection that gives no immunity, with susceptible (S) and infectious (I) individuals.
credit: Ross (1916); Kermack and McKendrick (1932)
parameters:
  b: 3e-4  # transmission rate for each pair of a susceptible and an infectious individual
  g: 0.1   # recovery rate
flows:
  - {from: S, to: I, rate: b*S*I}
  - {from: I, to: S, rate: g*I}
