description: The share x of habitat sites that are occupied, under colonisation and local extinction.
credit: Levins (1969)
parameters:
  c: 0.5  # rate at which an occupied site sends out colonists
  m: 0.1  # rate at which an occupied site goes extinct
  h: 1    # share of the sites that are fit to live in
derivatives:
  x: c*x*(h - x) - m*x
