title: Crowding among the hosts tames the parasitoid cycle
description: >-
  With a carrying capacity of 10 the hosts are too few for the parasitoid, at 30 the two settle, and at 70 they circle
  for ever. Faster hosts give a cycle of five years (--set r=9 --set K=60) or chaos (--set r=15 --set K=70).
model: beddington
initial: {H: 25, P: 10}
time: {end: 10000}
sweep:
  K: [10, 30, 70]
measures:
  fewest_hosts: time_min(H, 1000)
  most_hosts: time_max(H, 1000)
