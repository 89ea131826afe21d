title: Van der Pol's oscillator, whose cycle explodes into a relaxation oscillation
model:
  derivatives: {x: y - x^3/3 + x, y: 0.05*(a - x)}
  signed: [x, y]
parameters: {a: 1.1}
initial: {x: 1, y: 0}
time: {end: 500}
