title: Lorenz's equations, started on the chaotic attractor
model:
  derivatives: {x: 10*(y - x), y: x*(p - z) - y, z: x*y - 8*z/3}
  signed: [x, y, z]
parameters: {p: 25}
initial: {x: 1, y: 1, z: 1}
time: {end: 200}
