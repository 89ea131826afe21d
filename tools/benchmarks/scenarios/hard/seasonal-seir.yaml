title: Measles with seasonal transmission, and its cascade of period doublings
model:
  define: {cases: 1250/365*(1 + b*cos(2*pi*t/365))*S*I}
  derivatives: {S: mu*(1 - S) - cases, E: cases - (s + mu)*E, I: s*E - (g + mu)*I}
parameters: {mu: 0.02/365, g: 1/5, s: 1/8, b: 0.1}
initial: {S: 0.06, E: 0.001, I: 0.001}
time: {end: 36500}
