title: The same mean flow, and two risks of extinction
description: >-
  One patch of whole individuals, above its Allee threshold, trades migrants with two empty neighbours. A
  fast steady flow spreads it too thin and half the runs die out, while pulses at the same rate move it in groups that
  are large enough to live. `archipel summarise --over replicate` gives each risk with its interval.
model:
  parameters: {r: 0.275, K: 60, A: 15}
  flows:  # Births minus deaths equal r x (x/A - 1)(1 - x/K), which is the Allee model.
    - {to: x, rate: r*x^2*(1/A + 1/K)}
    - {from: x, rate: r*x*(1 + x^2/(A*K))}
patches: {chain: 3}
migration:
  - {kind: continuous, rate: p*(1 - pulsed)}
  - {kind: pulsed, rate: p*pulsed, period: 5}
initial: {x: [0, 40, 0]}
time: {end: 50}
solver: {method: exact}
sweep:
  pulsed: [0, 1]
  p: [0.05, 0.2, 0.5, 1]
replicates: 200
seed: 1
record: {every: 2}
measures:
  extinct: final(patch_sum(x)) == 0
  extinction_time: first_time(patch_sum(x) == 0)
