description: An Allee threshold but no capacity. The population dies out below it, and blows up in finite time above.
credit: Verhulst's (1838) equation with its sign reversed, as a model of the effect of Allee (1931)
parameters:
  r: 0.3  # per capita rate of decline at low density
  A: 50   # Allee threshold
derivatives:
  x: r*x*(x/A - 1)
