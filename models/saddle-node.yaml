description: The simplest tipping point. Two equilibria meet and vanish as s rises through 0.
credit: the normal form as in Guckenheimer and Holmes (1983)
parameters:
  s: -1  # distance past the tipping point
signed: [x]
derivatives:
  x: s + x^2
