title: Crowding stops an age-structured population
description: >-
  Births and survival all fall as the total rises. The population levels off at 1000, with the same age structure
  that it would have if it kept growing.
model: crowded-leslie
define:
  total: n1 + n2 + n3
initial: {n1: 30, n2: 50, n3: 50}
time: {end: 60}
record: {variables: [n1, n2, n3, total]}
