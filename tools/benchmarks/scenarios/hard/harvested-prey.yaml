title: A harvested prey, whose limit cycle ends on two saddles
model:
  derivatives: {x: 2.5*x*(1 - x) - x*y - q*(1 - exp(-6*x)), y: y*(3*x - 1)}
parameters: {q: 0}
initial: {x: 0.5, y: 1}
time: {end: 100}
