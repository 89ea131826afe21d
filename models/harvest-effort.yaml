description: Logistic growth with a fixed fishing effort. The maximum sustainable yield is at E = r/2.
credit: Schaefer (1954)
parameters:
  r: 0.5   # intrinsic growth rate
  K: 10    # carrying capacity
  E: 0.25  # harvesting effort: the rate at which each individual is caught
define:
  catch: E*x
derivatives:
  x: r*x*(1 - x/K) - catch
