title: A predator arrives, and then starts to cycle
description: >-
  As the prey's capacity K rises, the predator's branch splits off at a branch point. At a Hopf point it loses its
  stability to a limit cycle, and with the predator's death rate m that point traces a curve.
# archipel bifurcations branch-point-and-hopf.yaml --vary K=0.5:8
# archipel bifurcations branch-point-and-hopf.yaml --vary K=1:8 --vary m=0.1:0.6
model: rosenzweig-macarthur
initial: {x: 1, y: 1}
time: {end: 200}
