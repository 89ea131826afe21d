title: An endemic infection with a running total of its cases
model:
  flows:
    - {to: S, rate: mu*(1 - S)}
    - {change: {S: -1, I: 1, cases: 1}, rate: b*S*I}
    - {from: I, rate: (g + mu)*I}
parameters: {b: 0.3, g: 0.1, mu: 0.001}
initial: {S: 0.99, I: 0.01, cases: 0}
time: {end: 350}
