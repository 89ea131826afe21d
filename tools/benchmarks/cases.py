"""The cases and their targets.

To add one, put its scenario in scenarios/ and its hand-written program in peers/, where CMake finds it, and list it
here. A new kind of comparison is a class with the members of `Case`.
"""

from . import growth
from .against_odeint import AgainstOdeint
from .ages import Ages
from .analyses import AgainstAuto, LargeEquilibrium, Pinning
from .bench import Case
from .calls import CompiledCall
from .chance import AgainstMersenne, CostOfAnEvent, TauLeap
from .graph import Growth, Towns
from .growth import GrowthOfModel
from .hard_analyses import HardAnalyses
from .heyoka import Heyoka
from .invasion import Invasion
from .kernels import MemoryOfSweptKernel, SweptKernel
from .large_diagrams import LargeDiagrams
from .records import DenseRecords
from .scripts import Scripted
from .series import GrowthOfSeries
from .start_up import StartUp
from .threads import Threads
from .writing import Writing

CASES: dict[str, Case] = {
    "chain-sweep": AgainstOdeint(
        "65,536 runs of an Allee population on 5 patches, with pulsed migration",
        scenario="chain-sweep", peer="chain_odeint 256", rtol=1e-8, target=5, target_without_avx512=3.5,
        scripted=Scripted("chain", axes=("p", "T")), heyoka=Heyoka("chain 256")),
    "predator-prey-sweep": AgainstOdeint(
        "65,536 runs of two species on 8 patches, with exp and continuous migration",
        scenario="predator-prey-sweep", peer="predator_prey_odeint 256", rtol=1e-8, target=3, target_without_avx512=2,
        states=("x", "y"), scripted=Scripted("predator_prey", axes=("p", "m")), heyoka=Heyoka("predator_prey 256")),
    "stiff-sweep": AgainstOdeint(
        "9,216 stiff runs of two species on 4 patches, with fast migration",
        scenario="stiff-sweep", peer="stiff_cvode 96", library="CVODE", rtol=1e-6, target=8, target_without_avx512=8,
        states=("x", "y")),
    "cull-sweep": AgainstOdeint(
        "16,384 runs on 8 patches, each of which is halved whenever it passes a threshold",
        scenario="cull-sweep", peer="cull_odeint 128", rtol=1e-8, scale=60, target=1.5, target_without_avx512=1.5),
    "ages-85": Ages("one epidemic among 85 ages with a dense matrix, against a whole SciPy process", target=1),
    "dense-records": DenseRecords(
        "16,384 runs recorded at 1,001 times, against the same runs recorded at their ends",
        scenario="dense-records", end=50, rtol=1e-8, most_steps=1.1, states=("x", "y")),
    "seasonal-ring": AgainstOdeint(
        "65,536 runs of two species on 8 patches, with a seasonal sine and continuous migration",
        scenario="seasonal-ring", peer="seasonal_odeint 256", rtol=1e-8, target=3, target_without_avx512=2,
        states=("x", "y"), heyoka=Heyoka("seasonal_ring 256")),
    "trajectories": Writing(
        "6,400 runs recorded at 5,001 times, against a plain write",
        scenario="trajectories", peer="chain_odeint 80", rtol=1e-8, target=0.5),
    "threads": Threads(
        "the chain sweep with 262,144 runs, on two threads against one",
        scenario="chain-sweep", options=("--set", "side=512"), target=1.85),
    "stiff-grid": Threads(
        "one stiff run of two species on 40,000 patches, on two threads against one",
        scenario="stiff-grid", target=1.5, states=("x", "y")),
    "small-run": StartUp("one run on 5 patches against importing scipy.integrate", scenario="small-run", target=2),
    "compiled-call": CompiledCall(
        "one run on 5 patches, from a scenario that is compiled already", scenario="small-run", most_microseconds=100),
    "towns": Towns("256 runs of an SIR epidemic on 3,000 patches with 135,000 links", target=2),
    "growth-towns": Growth("one such run at ten times the patches, links and table rows", towns=10_000, most=12),
    "swept-kernel-sparse": SweptKernel(
        "256 runs on 3,000 patches over the range of dispersal, against a fixed kernel",
        meadows=3000, points=256, farthest=4, most=2),
    "swept-kernel-dense": SweptKernel(
        "the same for 32 runs on all pairs of 950 patches", meadows=950, points=32, farthest=100, most=None),
    "swept-kernel-memory": MemoryOfSweptKernel(
        "such a sweep on 150,000 patches, with ten times the runs", meadows=150_000, points=4, most=1.1),
    "series-wide": GrowthOfSeries(
        "a wide table with a series for each patch, at ten times the length", is_wide=True, patches=10_000, times=1000),
    "series-long": GrowthOfSeries("the same for a long table", is_wide=False, patches=10_000, times=100),
    # The matrix has a hundred times as many entries.
    "growth-species": GrowthOfModel("ten times the species, with a dense matrix", growth.species, size=25, most=100),
    "growth-events": GrowthOfModel("ten times the events with a condition", growth.events, size=50),
    "growth-measures": GrowthOfModel("ten times the measures", growth.measures, size=50),
    "growth-flows": GrowthOfModel("ten times the flows, event by event", growth.flows, size=200),
    "growth-stages": GrowthOfModel("ten times the stages of a Leslie matrix", growth.stages, size=100),
    "growth-thresholds": GrowthOfModel(
        "ten times the patches that pass a threshold, with pulsed migration", growth.thresholds, size=1000),
    "pinning": Pinning("every branch and special point of the five-patch chain, with its pinning limit"),
    "budworm": AgainstAuto(
        "the budworm's bifurcation diagram against AUTO-07p, which compiles its model first",
        "budworm", "y=0:20", "fold", [4.743027911, 12.62627578]),
    "bazykin": AgainstAuto(
        "limit cycles through deep troughs, against AUTO-07p",
        "bazykin", "a=0:1", "hopf", [0.01020622941, 0.9797937706]),
    "reactor": AgainstAuto(
        "limit cycles with folds and homoclinic ends, against AUTO-07p",
        "reactor", "p=0:0.4", "fold", [0.2119032771, 0.2136973692]),
    "canard": AgainstAuto(
        "limit cycles through a canard explosion, against AUTO-07p", "canard", "a=0:1.2", "hopf", [1]),
    "hard-analyses": HardAnalyses(
        "small models with chaos, deep troughs, homoclinic orbits or a continuum of equilibria", seconds=5),
    "large-equilibrium": LargeEquilibrium("a stable solution and its leading eigenvalues on 10,000 patches"),
    "large-diagrams": LargeDiagrams("bifurcation diagrams with thousands of states"),
    "invasion-constant": Invasion(
        "R0, the growth rate and the shares of an SEIR infection on a grid", "constant", side=317, target=1),
    "invasion-seasonal": Invasion(
        "the same with seasonal transmission", "seasonal", side=32, target=1, large_side=100),
    "invasion-pulsed": Invasion("the same with half of the cases removed every month", "pulsed", side=32, target=1),
    "grid-pulsed": AgainstOdeint(
        "one run on a million patches, with pulsed migration",
        scenario="grid-pulsed", peer="grid_odeint 1000 pulsed", rtol=1e-6, target=6, target_without_avx512=6,
        megabytes=400),
    "grid-continuous": AgainstOdeint(
        "one run on a million patches, with continuous migration",
        scenario="grid-continuous", peer="grid_odeint 1000 continuous", rtol=1e-6, target=3.5,
        target_without_avx512=3.5, megabytes=400,
        # A step reads each patch's state and slope, and writes new ones, which the cache first reads too.
        bytes_per_step=48 * 1e6),
    "exact": AgainstMersenne(
        "65,536 epidemics among 1,010 individuals, event by event",
        scenario="exact-sir", peer="sir_gillespie 65536", target=1, target_without_avx512=1, states=("S", "I", "R")),
    "tau-leap": TauLeap(
        "65,536 epidemics in one patch, in 800 leaps", scenario="leap-sir", peer="sir_leap 1 65536", target=2),
    "tau-leap-patches": TauLeap(
        "512 epidemics on a ring of 100 patches with continuous migration, in 400 leaps",
        scenario="leap-ring", peer="sir_leap 100 512", target=2),
    "noise": AgainstMersenne(
        "16,384 runs of 5,000 steps with noise, on 5 patches with pulsed migration",
        scenario="noisy-chain", peer="noisy_chain 16384", target=4, target_without_avx512=2.5),
    "exact-patches": CostOfAnEvent(
        "one exact event, as the patches grow in number",
        scenario="exact-ring", patches=(100, 1000, 10000), events=20_000_000),
}
