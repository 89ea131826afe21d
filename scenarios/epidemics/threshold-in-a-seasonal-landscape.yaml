title: A hot spot keeps a seasonal infection going
description: >-
  Transmission is highest in the north-west of a grid of villages, and rises and falls with the seasons. Travel carries
  cases out of the hot spot and lowers R0, until the infection can no longer invade. `archipel invasion` gives R0 for
  each rate of travel, and shows which villages matter.
# archipel invasion threshold-in-a-seasonal-landscape.yaml --of E,I --period 365
model:
  parameters: {b: 0.3, season: 0.4, latent: 5, infectious: 7, immune: 200}
  define:
    place: 0.25 + 0.75*exp(-((patch.row - 3)^2 + (patch.col - 3)^2)/2)
    beta: b*place*(1 + season*cos(2*pi*t/365))
  flows:
    - {from: S, to: E, rate: beta*S*I/(S + E + I + R)}
    - {from: E, to: I, rate: E/latent}
    - {from: I, to: R, rate: I/infectious}
    - {from: R, to: S, rate: R/immune}
patches: {grid: [6, 8]}
migration: {kind: continuous, rate: travel, per: link}
initial: {S: 1000, E: 0, I: 1, R: 0}
time: {end: 1825}
sweep:
  travel: [0.002, 0.01, 0.02, 0.04, 0.12, 0.2]
record: {every: 73, variables: [I]}
measures:
  cases: final(patch_sum(I))
