title: A metapopulation whose range of dispersal is swept, or else fixed
model:
  flows:
    - {to: p, rate: c*incoming(p)*(1 - p)}
    - {from: p, rate: e*p/patch.area}
parameters: {c: 0.1, e: 0.15 + 0.05*u, reach: u, farthest: 4, points: 256, years: 100}
patches: {table: meadows.csv, position: {x: x, y: y}}
links: {kernel: exp(-distance/reach)*from.area, within: farthest}
initial: {p: 0.5*(patch.x < 10)}
time: {end: years}
sweep:
  u: {from: 0.8, to: 1.2, count: points}
record: {at: end}
solver: {rtol: 1e-6, atol: 1e-8}
