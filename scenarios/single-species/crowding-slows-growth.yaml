title: Crowding slows growth
description: >-
  The growth per head falls in a straight line as the population rises. What begins as exponential growth bends into
  an S and levels off at the carrying capacity of 200.
model: logistic
parameters: {r: 0.3, K: 200}
define:
  growth_per_head: r*(1 - x/K)
initial: {x: 10}
time: {end: 40}
record: {variables: [x, growth_per_head]}
