"""The 39 cases of the Discrete Stochastic Models Test Suite (Evans, Gillespie and Wilkinson), by its own rule.

With n = 10,000 runs, at each of 50 times, sqrt(n) (mean - mu)/sigma must lie within 3 of 0, and sqrt(n/2)
(variance/sigma^2 - 1) within 5. A correct program misses a given point about 3 times in 1,000, so a case fails if it
misses the same point with each of three seeds, or any mean by 6 standard errors. Over the whole suite that is a false
alarm for under 3 seeds in 1,000.
"""
import tarfile

import numpy as np
import pandas
import pytest

from command.harness import REPOSITORY

ARCHIVE = REPOSITORY.parent / "shared" / "data" / "stochastic_test_suite" / "dsmts.tar.gz"
pytestmark = pytest.mark.skipif(not ARCHIVE.exists(), reason=f"there is no {ARCHIVE}")


def birth_death(birth="0.1*X", death="0.11*X", start=100, sink=False, rest=""):
    return (f"[{{to: X, rate: {birth}}}, {{from: X, {'to: Sink, ' * sink}rate: {death}}}]",
            f"{{X: {start}{', Sink: 0' * sink}}}", rest)


def immigration(rate, death=0.1, batch=1, sink=False, rest=""):
    return (f"[{{change: {{X: {batch}}}, rate: {rate}}}, {{from: X, {'to: Sink, ' * sink}rate: {death}*X}}]",
            f"{{X: 0{', Sink: 0' * sink}}}", rest)


def dimers(joining=0.001, parting=0.01, start=100, rest=""):
    return (f"[{{change: {{P: -2, P2: 1}}, rate: {joining}*P*(P - 1)/2}}, "
            f"{{change: {{P: 2, P2: -1}}, rate: {parting}*P2}}]", f"{{P: {start}, P2: 0}}", rest)


def dimers_alone(joining):
    return f"[{{to: P2, rate: {joining}}}, {{from: P2, rate: 0.01*P2}}]", "{P2: 0}", ""


# Cases that differ only in features of SBML are the same here. A species that SBML holds fixed is a definition.
CASES = {
    1: birth_death(),
    2: birth_death(),
    3: birth_death("X", "1.1*X"),
    4: birth_death(start=10),
    5: birth_death(start=10000),
    6: birth_death(rest="define: {Sink: 0}"),
    7: birth_death(sink=True),
    8: birth_death(),
    9: birth_death(),
    10: birth_death(),
    11: birth_death("0.1*X/2", "0.11*X/2"),
    12: birth_death("0.1*X*0.5*2"),
    13: birth_death("0.2*X*0.5"),
    14: birth_death("0.1*X/2/0.5"),
    15: birth_death("0.1*(X/2)/0.5"),
    16: birth_death("0.1*X/(2/2)"),
    17: birth_death("1*0.1*X", "1*0.11*X"),
    18: birth_death("0.5*0.1*X", "0.5*0.11*X"),
    19: birth_death(rest="define: {y: 2*X}"),
    20: immigration(1),
    21: immigration(10),
    22: immigration(5),
    23: immigration(1000),
    24: immigration(10, rest="define: {Source: 0, Sink: 0}"),
    25: immigration(10, sink=True, rest="define: {Source: 0}"),
    26: immigration(10, rest="define: {Source: 0, Sink: 0}"),
    27: immigration(1),
    28: immigration(1, rest="events: {when: t >= 25, set: {X: 50}}"),
    29: immigration(1, rest="events: {when: t >= 22.5, set: {X: 20}}"),
    30: dimers(),
    31: dimers(0.0002, 0.004, 1000),
    32: dimers(rest="events: {when: t >= 25, set: {P: 100, P2: 0}}"),
    33: dimers(rest="events: {when: P2 > 30, set: {P: 100, P2: 0}}"),
    34: dimers_alone("0.5*0.001*(100 - 2*P2)*(99 - 2*P2)"),
    35: dimers_alone("0.001*(100 - 2*P2)*(100 - 2*P2 - 1)/2"),
    36: dimers_alone("0.001*(100 - 2*P2)*(100 - 2*P2 - 1)/2"),
    37: immigration(1, 0.2, batch=5),
    38: immigration(1, 0.4, batch=10),
    39: immigration(1, 4, batch=100),
}
# The rule takes the variance of a sample to vary as a normal sample's does. Most runs of this case die out and a few
# are large, so it varies up to seven times as much, and is judged by its own standard error.
HEAVY_TAILED = {3}


@pytest.fixture(scope="module")
def answers():
    with tarfile.open(ARCHIVE) as archive:
        return {int(member.name[-17:-12]): pandas.read_csv(archive.extractfile(member))
                for member in archive if member.name.endswith("-results.csv")}


def misses(values, mean, deviation, heavy_tailed):
    """For the mean and then the variance at each time, whether it is out of bounds."""
    varies = deviation > 0
    assert np.isfinite(values).all() and (values[:, ~varies] == mean[~varies]).all()
    scores = (values[:, varies] - mean[varies]) / deviation[varies]
    spread = (scores**2).std(axis=0) if heavy_tailed else np.sqrt(2)
    root = np.sqrt(len(values))
    of_mean, of_variance = abs(root * scores.mean(axis=0)), abs(root * ((scores**2).mean(axis=0) - 1) / spread)
    assert (of_mean < 6).all()
    return np.r_[of_mean >= 3, of_variance >= 5]


@pytest.mark.parametrize("case", CASES)
def test_case(archipel, answers, case):
    flows, initial, rest = CASES[case]
    answer = answers[case]
    names = [column.removesuffix("-mean") for column in answer if column.endswith("-mean")]

    def misses_with(seed):
        result = archipel.run(f"""
            model: {{flows: {flows}}}
            initial: {initial}
            {rest}
            time: {{end: 50}}
            record: {{every: 1, variables: [{", ".join(names)}]}}
            solver: {{method: exact}}
            replicates: 10000
            seed: {seed}""")
        return np.concatenate([misses(result[name].values[..., 0], answer[f"{name}-mean"].values,
                                      answer[f"{name}-sd"].values, case in HEAVY_TAILED) for name in names])

    missed = misses_with(case)
    for seed in (1000 + case, 2000 + case):
        if missed.any():
            missed &= misses_with(seed)
    assert not missed.any()
