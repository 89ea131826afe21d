title: A species that invades a limit cycle
model:
  define: {rest: 1 - x^2 - y^2}
  derivatives: {x: rest*x - y, y: rest*y + x, z: z*(p - rest + z^2 - z^4)}
  signed: [x, y]
parameters: {p: -0.4}
initial: {x: 1, y: 0, z: 0}
time: {end: 100}
