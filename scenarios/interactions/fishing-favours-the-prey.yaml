title: Fishing both species favours the prey
description: >-
  Predators and prey are caught with the same effort. On average the prey rise from 3 to 4 and the predators fall from
  2 to 1.5, which is Volterra's principle.
model: lotka-volterra
parameters: {duration: 300}
initial: {x: 6, y: 2}
time: {end: duration}
sweep:
  E: [0, 0.25]
record: {every: duration/1500}
measures:
  mean_prey: time_mean(x)
  mean_predators: time_mean(y)
