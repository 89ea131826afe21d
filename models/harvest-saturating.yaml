description: Logistic growth under a catch that levels off. A small stock can be trapped while a large one lasts.
credit: Noy-Meir (1975); May (1977)
parameters:
  r: 0.5  # growth rate per head when rare
  K: 10   # carrying capacity
  q: 1.5  # largest catch per unit of time
  h: 2    # stock at which the catch is half of q
define:
  catch: q*x/(h + x)
derivatives:
  x: r*x*(1 - x/K) - catch
