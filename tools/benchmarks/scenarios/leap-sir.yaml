title: An epidemic among `size` individuals, by tau-leaping
model: sir
parameters: {size: 1000, b: 0.16/size, g: 0.077}
initial: {S: 0.99*size, I: 0.01*size, R: 0}
time: {end: 200}
solver: {method: tau-leap, step: 0.25}
replicates: 65536
seed: 1
record: {at: end}
