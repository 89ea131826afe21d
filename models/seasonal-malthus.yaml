description: Exponential growth with seasonal forcing. Long-term growth depends only on the mean rate.
credit: after Malthus (1798)
parameters:
  m: 0.1    # mean per capita growth rate
  swing: 1  # amplitude of the seasonal change in the growth rate
  year: 1   # length of the seasonal cycle
define:
  r: m + swing*sin(2*pi*t/year)
derivatives:
  x: r*x
