description: Logistic growth with a fixed catch. The stock collapses in finite time if the quota exceeds rK/4.
credit: Verhulst (1838); the harvest after Brauer and Sánchez (1975)
parameters:
  r: 0.5  # intrinsic growth rate
  K: 10   # carrying capacity
  Q: 1    # quota: the catch per unit of time
derivatives:
  x: r*x*(1 - x/K) - Q
