title: The period-doubling cascade
description: >-
  Plot the recorded values against r to draw the orbit diagram. One branch splits in two at r = 3, in four at 3.449
  and in eight at 3.544, and chaos begins at 3.570.
model: logistic-map
initial: {x: 0.1}
time: {end: 1000}
sweep:
  r: {from: 2.8, to: 4, count: 601}
record:
  at: [969, 970, 971, 972, 973, 974, 975, 976, 977, 978, 979, 980, 981, 982, 983, 984,
       985, 986, 987, 988, 989, 990, 991, 992, 993, 994, 995, 996, 997, 998, 999, 1000]
