title: Commuters carry an epidemic between towns
description: >-
  Nobody moves house, but people catch the infection from the residents of the town where they spend their days. It
  starts in the city, and comes last to the villages that send no one there.
model:
  parameters: {b: 0.25, g: 0.1}
  define:
    met: incoming(I/patch.people)/incoming(1)  # the fraction of a resident's contacts who are infectious
  flows:
    - {from: S, to: I, rate: b*met*S}
    - {from: I, to: R, rate: g*I}
patches: {table: towns.csv, id: town, position: {lon: lon, lat: lat}}
links: {table: commuters.csv, from: work, to: home, weight: people}
initial:
  S: patch.people - I
  I: {Ashford: 10, else: 0}
  R: 0
time: {end: 1000}
sweep:
  b: [0.15, 0.25, 0.4]
record: {every: 2}
measures:
  arrival: first_time(I > 0.01*patch.people)
  attacked: final(R)/patch.people
