"""Five problems of the Test Set for IVP Solvers by Mazzia and Magherini, with its reference values."""
from typing import NamedTuple


class Problem(NamedTuple):
    model: str
    end: float
    reference: dict


def reactions(*listed):
    """Derivatives from mass-action reactions, each given as its rate constant, reactants and products."""
    terms = {}
    for constant, reactants, products in listed:
        rate = "*".join([repr(constant), *(f"y{i}" for i in reactants)])
        for sign, species in (("-", reactants), ("+", products)):
            for i in species:
                terms.setdefault(i, []).append(f"{sign} {rate}")
    return ", ".join(f"y{i}: 0 {' '.join(terms[i])}" for i in sorted(terms))


def numbered(*values):
    return {f"y{i}": value for i, value in enumerate(values, 1)}


POLLUTION = reactions(
    (0.35, [1], [2, 3]), (26.6, [2, 4], [1]), (1.23e4, [5, 2], [1, 6]), (8.6e-4, [7], [5, 5, 8]), (8.2e-4, [7], [8]),
    (1.5e4, [7, 6], [5, 8]), (1.3e-4, [9], [5, 8, 10]), (2.4e4, [9, 6], [11]), (1.65e4, [11, 2], [1, 10, 12]),
    (9e3, [11, 1], [13]), (0.022, [13], [1, 11]), (1.2e4, [10, 2], [1, 14]), (1.88, [14], [5, 7]),
    (1.63e4, [1, 6], [15]), (4.8e6, [3], [4]), (3.5e-4, [4], [16]), (0.0175, [4], [3]), (1e8, [16], [6, 6]),
    (4.44e11, [16], [3]), (1.24e3, [17, 6], [5, 18]), (2.1, [19], [2]), (5.78, [19], [1, 3]), (0.0474, [1, 4], [19]),
    (1.78e3, [19, 1], [20]), (3.12, [20], [1, 19]))
POLLUTION_START = numbered(0, 0.2, 0, 0.04, 0, 0, 0.1, 0.3, 0.01, 0, 0, 0, 0, 0, 0, 0, 0.007, 0, 0, 0)

PROBLEMS = {
    "HIRES": Problem("""
model:
  derivatives:
    y1: -1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007
    y2: 1.71*y1 - 8.75*y2
    y3: -10.03*y3 + 0.43*y4 + 0.035*y5
    y4: 8.32*y2 + 1.71*y3 - 1.12*y4
    y5: -1.745*y5 + 0.43*y6 + 0.43*y7
    y6: -280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7
    y7: 280*y6*y8 - 1.81*y7
    y8: -280*y6*y8 + 1.81*y7
initial: {y1: 1, y2: 0, y3: 0, y4: 0, y5: 0, y6: 0, y7: 0, y8: 0.0057}""", 321.8122, numbered(
        0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
        0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2)),
    "ROBER": Problem("""
model:
  derivatives:
    y1: -0.04*y1 + 1e4*y2*y3
    y2: 0.04*y1 - 1e4*y2*y3 - 3e7*y2^2
    y3: 3e7*y2^2
initial: {y1: 1, y2: 0, y3: 0}""", 1e11, numbered(0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050)),
    "OREGO": Problem("""
model:
  derivatives:
    y1: 77.27*(y2 + y1*(1 - 8.375e-6*y1 - y2))
    y2: (y3 - (1 + y1)*y2)/77.27
    y3: 0.161*(y1 - y3)
initial: {y1: 1, y2: 2, y3: 3}""", 360, numbered(1.000814870318523, 1228.178521549917, 132.0554942846706)),
    "VDPOL": Problem("""
model:
  derivatives: {y1: y2, y2: ((1 - y1^2)*y2 - y1)/1e-6}
  signed: [y1, y2]
initial: {y1: 2, y2: 0}""", 2, numbered(1.706167732170483, -0.8928097010247975)),
    "POLLU": Problem(f"""
model:
  derivatives: {{{POLLUTION}}}
initial: {POLLUTION_START}""", 60, numbered(
        0.5646255480022769e-1, 0.1342484130422339, 0.4139734331099427e-8, 0.5523140207484359e-2,
        0.2018977262302196e-6, 0.1464541863493966e-6, 0.7784249118997964e-1, 0.3245075353396018,
        0.7494013383880406e-2, 0.1622293157301561e-7, 0.1135863833257075e-7, 0.2230505975721359e-2,
        0.2087162882798630e-3, 0.1396921016840158e-4, 0.8964884856898295e-2, 0.4352846369330103e-17,
        0.6899219696263405e-2, 0.1007803037365946e-3, 0.1772146513969984e-5, 0.5682943292316392e-4)),
}


def scenario_of(problem, solver):
    return f"{problem.model}\ntime: {{end: {problem.end}}}\nrecord: {{at: end}}\nsolver: {{{solver}}}"
