title: Spraying a cotton pest that migrates and overwinters
description: >-
  Larvae stay in their field and eat the crop, while the moths fly north in spring and south in late summer, and the
  autumn's larvae sleep through the winter at a cost. A field is sprayed whenever its larvae pass a threshold. A lower
  threshold saves more of the crop for more sprays, and the moths bring the pest back every year all the same.
model:
  parameters:
    laying: 0.6        # larvae produced per moth per day, while the crop is in the field
    K: 100             # carrying capacity of a field for larvae
    ripening: 0.05     # rate at which larvae pupate
    larval_death: 0.1  # per day
    moth_death: 0.1    # per day
    sleep: 200         # days in diapause
    sleep_death: 0.01  # per day in diapause
    appetite: 0.01     # crop lost per larva per day
  define:
    day: mod(t, 365)
    crop_stands: day >= 90 and day < 290
    autumn: day >= 250
    pupating: ripening*larvae
    waking: exp(-sleep_death*sleep)*delay(autumn*pupating, sleep)
  derivatives:
    larvae: crop_stands*laying*moths*(1 - larvae/K) - larval_death*larvae - pupating
    moths: (1 - autumn)*pupating + waking - moth_death*moths
    damage: crop_stands*appetite*larvae
parameters:
  kill: 0.8                        # fraction of the larvae that a spray kills
  sleep_death: [0.01, 0.02, 0.05]  # the winter is harsher in the north
  sprays: 0
patches: {names: [south, middle, north]}
migration:
  - kind: pulsed
    of: [moths]
    share: 0.3
    per: link
    survival: 0.7
    first: 150
    period: 365
    links: {list: [[south, middle], [middle, north]]}
  - kind: pulsed
    of: [moths]
    share: 0.5
    per: link
    survival: 0.7
    first: 240
    period: 365
    links: {list: [[north, middle], [middle, south]]}
initial:
  larvae: 0
  moths: {south: 1, else: 0}
  damage: 0
time: {start: 90, end: 1095}
events:
  - when: larvae > threshold
    set: {larvae: (1 - kill)*larvae, sprays: sprays + 1}
sweep:
  threshold: [5, 10, 20, 40, 100]
record: {every: 1}
measures:
  crop_lost: final(patch_sum(damage))
  sprays_used: final(sprays)
