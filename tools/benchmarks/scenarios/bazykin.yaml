title: Bazykin's predator and prey, whose cycles pass through deep troughs
model:
  derivatives:
    x: x - x*y/(1 + a*x) - 0.01*x^2
    y: -y + x*y/(1 + a*x)
parameters: {a: 0.5}
initial: {x: 1, y: 1}
time: {end: 100}
