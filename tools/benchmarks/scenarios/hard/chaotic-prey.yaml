title: A predator and a prey in discrete time, with very unstable cycles
model:
  next: {x: p*x*(1 - x) - 0.2*x*y, y: 0.9*y + 0.2*x*y}
parameters: {p: 2.5}
initial: {x: 0.3, y: 0.1}
time: {end: 200}
