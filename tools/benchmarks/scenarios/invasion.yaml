title: An SEIR infection on a grid of unequal villages
parameters:
  side: 317
  b: 0.12 + 0.1*sin(patch.index^2)
  season: 1
model:
  flows:
    - {from: S, to: E, rate: season*b*S*I/(S + E + I + R)}
    - {from: E, to: I, rate: E/5}
    - {from: I, to: R, rate: I/7}
patches: {grid: [side, side]}
migration: {kind: continuous, rate: 0.01, per: link}
initial: {S: 1000, E: 0, I: 1, R: 0}
time: {end: 365}
