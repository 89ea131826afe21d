title: A harvest above a threshold, on which the population comes to rest
model:
  derivatives: {x: x*(1 - x/10) - (x >= 4)*0.9*x}
initial: {x: 1}
time: {end: 20}
