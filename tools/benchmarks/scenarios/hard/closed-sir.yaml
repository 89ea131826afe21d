title: A closed epidemic, which has a continuum of equilibria
model: sir
parameters: {b: 3e-4, g: 0.1}
initial: {S: 1000, I: 0, R: 0}
time: {end: 100}
