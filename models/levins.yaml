description: A metapopulation with colonisation and local extinction. x is the fraction of sites that are occupied.
credit: Levins (1969)
parameters:
  c: 0.5  # rate at which an occupied site sends out colonists
  m: 0.1  # rate at which an occupied site goes extinct
  h: 1    # fraction of the sites that are suitable habitat
derivatives:
  x: c*x*(h - x) - m*x
