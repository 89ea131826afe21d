description: An epidemic among the susceptible S, the infectious I and the recovered R, who stay immune.
credit: Kermack and McKendrick (1927)
parameters:
  b: 3e-4  # rate of transmission for each pair of a susceptible and an infectious individual
  g: 0.1   # rate of recovery
flows:
  - {from: S, to: I, rate: b*S*I}
  - {from: I, to: R, rate: g*I}
