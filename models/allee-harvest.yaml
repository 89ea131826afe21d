description: A strong Allee effect with a fixed fishing effort, which raises the threshold and lowers the capacity.
credit: Allee (1931); this cubic form after Bazykin (1998); the harvest after Schaefer (1954)
parameters:
  r: 1    # per capita rate of decline at low density
  K: 10   # carrying capacity
  A: 2    # Allee threshold without a harvest
  E: 0.5  # harvesting effort: the rate at which each individual is caught
define:
  catch: E*x
derivatives:
  x: r*x*(x/A - 1)*(1 - x/K) - catch
