title: Two reactions in a stirred tank, with four Hopf points and folds of cycles
model:
  derivatives:
    x: -x + p*(1 - x)*exp(z)
    y: -y + p*exp(z)*(1 - x - 0.04*y)
    z: -2.55*z + 8*p*exp(z)*(1 - x + 0.04*y)
parameters: {p: 0.1}
initial: {x: 0, y: 0, z: 0}
time: {end: 200}
