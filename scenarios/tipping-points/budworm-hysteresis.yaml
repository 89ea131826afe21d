title: An outbreak does not end where it began
description: >-
  The birds rise slowly from 3 to 15 and fall back. It takes about 13 to end the outbreak, yet it does not return
  until they are fewer than 5. A slower change, as with --set speed=0.01, brings both numbers nearer to the tipping
  points.
model: spruce-budworm
parameters:
  speed: 0.1
  turn: 12/speed
  y: 15 - speed*abs(t - turn)
define:
  birds: y
initial: {x: 9.360856519}
time: {end: 2*turn}
record: {variables: [x, birds]}
measures:
  birds_at_crash: 3 + speed*first_time(x < 2)
  birds_at_outbreak: 15 - speed*(first_time(t > turn and x > 2) - turn)
