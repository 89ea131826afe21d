"""Small scenarios, and a command line for each kind of output."""
SWEEP = """
model: logistic
initial: {x: 1}
time: {end: 1}
sweep: {r: {from: 1, to: 2, count: 200}}
measures: {large: final(patch_sum(x)) > 2}
"""

ANALYSES = {
    "equilibria": "equilibria sweep.yaml --set r=1 -o out.h5",
    "bifurcations": "bifurcations sweep.yaml --vary r=1:2 -o out.h5",
    "threshold": "threshold sweep.yaml --vary r=0.1:2 --measure large -o out.h5",
    "demography": "demography stages.yaml -o out.h5",
    "invasion": "invasion sweep.yaml --of x --period 1 -o out.h5",
}
COMPUTATIONS = {"run": "run sweep.yaml -o out.h5", **ANALYSES}
WRITERS = {
    **COMPUTATIONS,
    "compress": "run sweep.yaml -o out.h5 --compress",
    "shard": "run sweep.yaml --shard 1/2 -o out.h5",
    "merge": "merge sweep.1-of-2.h5 sweep.2-of-2.h5 -o out.h5",
    "plot": "plot sweep.h5 -o out.svg",
    "report": "report sweep.h5 -o out.html",
}


def prepared(archipel, name):
    """Makes the inputs of one of these commands, and gives its words."""
    archipel.write("sweep.yaml", SWEEP)
    archipel.write("stages.yaml", "model: {next: {a: 2*b, b: a/2 + b/4}}\ninitial: {a: 1, b: 1}\ntime: {end: 1}\n")
    words = WRITERS[name].split()
    if "sweep.h5" in words:
        archipel.call("run", "sweep.yaml")
    for shard in (1, 2) if name == "merge" else ():
        archipel.call("run", "sweep.yaml", "--shard", f"{shard}/2")
    return words
