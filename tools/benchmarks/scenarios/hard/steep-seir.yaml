title: A seasonal SEIR model whose multipliers span 200 orders of magnitude
model:
  define: {cases: 3.2*(1 + 0.03*cos(2*pi*t/365))*S*I}
  derivatives: {S: mu*(1 - S) - cases, E: cases - (s + mu)*E, I: s*E - (g + mu)*I}
parameters: {mu: 5e-5, s: 0.125, g: 0.2}
initial: {S: 0.06, E: 4e-4, I: 3e-4}
time: {end: 3650}
