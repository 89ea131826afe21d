description: Logistic growth under a fixed fishing effort. The lasting catch is largest at E = r/2.
credit: Schaefer (1954)
parameters:
  r: 0.5   # growth rate per head when rare
  K: 10    # carrying capacity
  E: 0.25  # harvesting effort: the rate at which each individual is caught
define:
  catch: E*x
derivatives:
  x: r*x*(1 - x/K) - catch
