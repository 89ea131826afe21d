title: Euler's method turns a closed orbit into a spiral
description: >-
  The exact predator-prey orbit is closed, and H is constant on it. Under Euler's method H creeps upward and the cycles
  grow, which is a fault of the method and not of the populations.
model: lotka-volterra
define:
  H: b*x - m*log(x) + c*y - r*log(y)
initial: {x: 6, y: 2}
time: {end: 100}
record: {every: 0.1, variables: [x, y, H]}
solver: {method: euler, step: 0.01}
