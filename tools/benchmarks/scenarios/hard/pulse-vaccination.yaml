title: Measles with pulse vaccination
model:
  derivatives: {S: mu*(1 - S) - b*S*I, I: b*S*I - (g + mu)*I}
parameters: {mu: 0.02, b: 1800, g: 100, T: 2}
events: [{every: T, set: {S: S/2}}]
initial: {S: 0.06, I: 0.001}
time: {end: 100}
