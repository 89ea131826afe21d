description: The SIR epidemic with a latent stage E, infected but not yet infectious.
credit: after Kermack and McKendrick (1927), as in Anderson and May (1991)
parameters:
  b: 3e-4  # rate of transmission for each pair of a susceptible and an infectious individual
  a: 0.2   # rate at which the exposed turn infectious
  g: 0.1   # rate of recovery
flows:
  - {from: S, to: E, rate: b*S*I}
  - {from: E, to: I, rate: a*E}
  - {from: I, to: R, rate: g*I}
