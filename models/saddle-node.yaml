description: The simplest tipping point, a fold bifurcation. Two equilibria meet and disappear as s increases past 0.
credit: the normal form as in Guckenheimer and Holmes (1983)
parameters:
  s: -1  # distance past the tipping point
signed: [x]
derivatives:
  x: s + x^2
