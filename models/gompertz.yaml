description: Growth to a carrying capacity. The per capita rate decreases with the logarithm of the population.
credit: Gompertz (1825)
parameters:
  r: 0.5  # rate of return to the carrying capacity
  K: 10   # carrying capacity
derivatives:
  x: if(x > 0, r*x*log(K/x), 0)
