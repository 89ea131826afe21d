description: An Allee threshold with no ceiling. The population dies out below it, and blows up in finite time above it.
credit: Verhulst's (1838) equation with its sign reversed, as a model of the effect of Allee (1931)
parameters:
  r: 0.3  # rate of decline per head when rare
  A: 50   # Allee threshold
derivatives:
  x: r*x*(x/A - 1)
