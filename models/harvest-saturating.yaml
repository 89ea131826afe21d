description: Logistic growth with a saturating catch. A small stock can fail to recover while a large one persists.
credit: Noy-Meir (1975); May (1977)
parameters:
  r: 0.5  # intrinsic growth rate
  K: 10   # carrying capacity
  q: 1.5  # largest catch per unit of time
  h: 2    # stock at which the catch is half of q
define:
  catch: q*x/(h + x)
derivatives:
  x: r*x*(1 - x/K) - catch
