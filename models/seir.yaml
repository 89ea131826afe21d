description: The SIR epidemic with a latent stage E, in which individuals are infected but not yet infectious.
credit: after Kermack and McKendrick (1927), as in Anderson and May (1991)
parameters:
  b: 3e-4  # transmission rate for each pair of a susceptible and an infectious individual
  a: 0.2   # rate at which exposed individuals become infectious
  g: 0.1   # recovery rate
flows:
  - {from: S, to: E, rate: b*S*I}
  - {from: E, to: I, rate: a*E}
  - {from: I, to: R, rate: g*I}
