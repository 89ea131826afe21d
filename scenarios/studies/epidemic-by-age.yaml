title: An epidemic by age in four regions
description: >-
  An age-structured SEIR model with a simulated contact matrix, ageing and an Erlang latent period. Time is in days. The
  command invasion with --hold gives R0 for the ages of the census.
classes: {age: {table: age-groups.csv, header: [years, people], id: years}}
patches: {names: [north, east, south, west]}
links: {list: [[north, east], [east, south], [south, west], [west, north, 0.2]], two_way: true}
model:
  flows:
    - {name: infections, from: S, to: E, rate: b*S*age_sum(contacts*I/N)}
    - {from: E, to: I, rate: E/5, stages: 3}
    - {from: I, to: R, rate: I/7}
    - {from: [S, E, I, R], along: age, per_head: ageing}
parameters:
  contacts: {matrix: age-contacts.csv}
  b: 0.02
  ageing: 1/(5*365)
  size: [4, 2, 1, 0.5]
define:
  N: S + E + I + R
  cases: increase(infections)
migration: {kind: continuous, rate: 0.002/size}
initial: {S: size*age.people, E: 0, I: {age: {30: {north: 10, else: 0}, else: 0}}, R: 0}
time: {end: 364}
record: {every: 7, variables: [cases]}
measures:
  attack_rate: final(infections)/(size*age.people)
