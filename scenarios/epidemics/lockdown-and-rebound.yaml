title: A lockdown only postpones an infection that leaves no immunity
description: >-
  Transmission is cut to a sixth from day 40 to day 100, and the cases fall from 545 to 18. Once it is lifted they
  climb back to the level that they would have reached anyway.
model: sis
parameters: {b: 3e-4, g: 0.1}
initial: {S: 999, I: 1}
time: {end: 300}
events:
  - at: [40]
    set: {b: 5e-5}
  - at: [100]
    set: {b: 3e-4}
record: {every: 1}
