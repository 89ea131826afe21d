title: Hastings and Powell's food chain
model:
  define: {grazing: 5*x*y/(1 + b*x), predation: 0.1*y*z/(1 + 2*y)}
  derivatives: {x: x*(1 - x) - grazing, y: grazing - predation - 0.4*y, z: predation - 0.01*z}
parameters: {b: 3}
initial: {x: 0.8, y: 0.2, z: 8}
time: {end: 10000}
