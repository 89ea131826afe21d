title: Measles fades out in small towns
description: >-
  A stochastic, seasonal SEIR model with simulated births and populations for each town. Towns are coupled by a gravity
  model, and time is in years. Measles persists only above a critical community size.
patches: {table: town-sites.csv, id: town, position: {lon: lon, lat: lat}}
links: {kernel: "max(distance, 2)^-rho"}
model:
  flows:
    - {to: S, rate: births}
    - {name: infections, from: S, to: E, rate: b*S*(I + theta*N*incoming(I))/N}
    - {from: E, to: I, per_head: 365/8}
    - {from: I, per_head: 365/5}
    - {from: [S, E, I], per_head: 0.012}
parameters:
  births: {table: town-births.csv, time: year, columns: patch, between: step}
  N: {table: town-people.csv, time: year, columns: patch}
  b: 1500*(1 + 0.1*cos(2*pi*t))
  theta: 1e-7
define: {cases: increase(infections)}
initial: {S: round(0.048*N), E: round(3e-4*N), I: round(2e-4*N)}
time: {start: 1950, end: 1970}
solver: {method: tau-leap, step: 1/728}
sweep: {rho: [1, 1.5, 2]}
seed: 1
record: {every: 1/52, variables: [cases]}
measures:
  faded_out: time_mean(E + I == 0)
  size: time_mean(N)
