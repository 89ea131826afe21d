title: An epidemic of whole individuals
model: sir
parameters: {b: 0.16/1010, g: 0.077}
initial: {S: 1000, I: 10, R: 0}
time: {end: 200}
solver: {method: exact}
replicates: 65536
seed: 1
record: {at: end}
