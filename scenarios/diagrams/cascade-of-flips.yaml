title: The Ricker map doubles its period again and again
description: >-
  Each flip gives a cycle twice as long, and the flips crowd towards r = 2.6924. Losing a share s of emigrants after
  each step puts them off.
# archipel bifurcations cascade-of-flips.yaml --vary r=1.5:2.8
# archipel bifurcations cascade-of-flips.yaml --vary r=1.5:2.8 --vary s=0:0.3
model: ricker
parameters: {s: 0}
migration:
  - {kind: pulsed, share: s}
initial: {x: 10}
time: {end: 100}
