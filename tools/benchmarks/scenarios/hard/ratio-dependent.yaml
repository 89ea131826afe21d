title: Ratio-dependent predation, which has no derivative at the origin
model:
  define: {eaten: a*R*C/(C + 0.2*a*R)}
  derivatives: {R: R*(1 - R/5) - eaten, C: 0.2*(eaten - C)}
parameters: {a: 1}
initial: {R: 1, C: 1}
time: {end: 500}
