title: Levins's model on scattered sites
# The benchmark writes the table of sites.
patches: {table: sites.csv, id: id, position: {x: x, y: y}}
links: {kernel: exp(-distance)*from.area}
model:
  derivatives: {p: c*incoming(p)*(1 - p) - 0.3*p/patch.area}
parameters: {c: 0.2}
initial: {p: 0.5}
time: {end: 100}
