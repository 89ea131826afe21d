title: Fifty years of growth, stasis or decay
description: >-
  A nation of 34 million in 2012 grows by 2.16% a year, doubles in 32 years and passes 100 million in 2062. The sign
  of the rate alone decides between growth, stasis and decay.
model: malthus
initial: {x: 34e6}
time: {start: 2012, end: 2062}
sweep:
  r: [-0.0216, 0, 0.0216]
record: {every: 1}
measures:
  doubling_time: first_time(x >= 68e6) - 2012
