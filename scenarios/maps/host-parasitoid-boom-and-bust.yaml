title: Hosts and parasitoids swing ever wider
description: >-
  Even from close to their equilibrium, the two oscillate more widely with every cycle. The parasitoids fall below one
  individual in year 14 and the hosts in year 22, though neither density ever reaches zero.
model: nicholson-bailey
initial: {H: 25, P: 10}
time: {end: 40}
measures:
  parasitoids_lost: first_time(P < 1)
  hosts_lost: first_time(H < 1)
