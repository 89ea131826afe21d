description: An infection that leaves no immunity, among the susceptible S and the infectious I.
credit: Ross (1916); Kermack and McKendrick (1932)
parameters:
  b: 3e-4  # rate of transmission for each pair of a susceptible and an infectious individual
  g: 0.1   # rate of recovery
flows:
  - {from: S, to: I, rate: b*S*I}
  - {from: I, to: S, rate: g*I}
