"""What each key of a migration operator means."""
import numpy as np
import pytest
from scipy.linalg import expm

from command.harness import assert_close, last

STILL = "model: {derivatives: {x: 0}}\ntime: {end: 1}\n"
KINDS = {"continuous": "kind: continuous", "pulsed": "kind: pulsed, period: 1"}


def moved(archipel, *lines):
    return last(archipel.run(STILL + "\n".join(lines)).x)


@pytest.mark.parametrize("links", ["[[A, B], [B, C]]", "[[B, C], [A, B]]"])
def test_migrants_make_one_hop(archipel, links):
    assert_close(moved(archipel, "patches: {names: [A, B, C]}", f"links: {{list: {links}}}",
                       "migration: [{kind: pulsed, share: 0.5, period: 1}]", "initial: {x: [100, 0, 0]}"), [50, 50, 0])


@pytest.mark.parametrize("links", ["{list: [[A, B]]}", "{matrix: rows.csv, source: rows}",
                                   "{matrix: columns.csv, source: columns}", "{matrix: labelled.csv, source: rows}",
                                   "{table: links.csv, from: origin, to: goal, weight: w}"])
def test_a_link_has_a_direction(archipel, links):
    archipel.write("rows.csv", "0,1\n0,0\n")
    archipel.write("columns.csv", "0,0\n1,0\n")
    archipel.write("labelled.csv", ",B,A\nB,0,0\nA,1,0\n")
    archipel.write("links.csv", "origin,goal,w\nA,B,0.25\nA,B,0.75\n")
    assert_close(moved(archipel, "patches: {names: [A, B]}", f"links: {links}", "initial: {x: [100, 0]}",
                       "migration: [{kind: continuous, rate: 0.5, per: link}]"), [60.65306597, 39.34693403])


def test_rates_for_each_link_compete(archipel):
    assert_close(moved(archipel, "patches: {count: 4}", "links: {list: [[1, 2], [1, 3], [1, 4]]}",
                       "migration: [{kind: pulsed, rate: 1, per: link, period: 1}]",
                       "initial: {x: {1: 1000, else: 0}}"), [49.78706837] + [316.7376439] * 3)


@pytest.mark.parametrize("kind, expected", [("continuous", [68.39397206, 31.60602794]),
                                            ("pulsed", [60.65306597, 39.34693403])])
def test_migrants_return_in_a_flow_but_not_within_a_pulse(archipel, kind, expected):
    assert_close(moved(archipel, "patches: {chain: 2}", f"migration: [{{{KINDS[kind]}, rate: 0.5}}]",
                       "initial: {x: [100, 0]}"), expected)


@pytest.mark.parametrize("per", ["patch", "link"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_random_graph_with_losses_and_immigrants(archipel, kind, per):
    random = np.random.default_rng(1)
    weights = random.uniform(size=(12, 12)) * (random.uniform(size=(12, 12)) < 0.3) + np.roll(np.eye(12), 1, axis=1)
    start, rates = random.uniform(0, 10, 12), random.uniform(0.1, 1, 12)
    np.savetxt(archipel.folder / "weights.csv", weights, delimiter=",")
    x = moved(archipel, "patches: {count: 12}", "links: {matrix: weights.csv, source: rows}",
              f"initial: {{x: {start.tolist()}}}", f"parameters: {{p: {rates.tolist()}}}",
              f"migration: [{{{KINDS[kind]}, rate: p, per: {per}, survival: s, immigration: sigma}}]",
              "sweep: {s: [1, 0.6], sigma: [0, 2]}")
    shares = weights / weights.sum(axis=1, keepdims=True)
    leaving = rates * (weights.sum(axis=1) if per == "link" else 1)
    for s, sigma in [(1, 0), (0.6, 0), (0.6, 2)]:
        if kind == "pulsed":
            sent = -np.expm1(-leaving) * start
            expected = start - sent + s * sent @ shares + sigma
        else:
            generator = np.zeros((13, 13))
            generator[:12, :12], generator[12, :12] = leaving[:, None] * (s * shares - np.eye(12)), sigma
            expected = (np.append(start, 1) @ expm(generator))[:12]
        assert_close(x.sel(s=s, sigma=sigma), expected)
    assert_close(x.sel(s=1, sigma=0).sum(), start.sum(), rtol=1e-13)


@pytest.mark.parametrize("patches, expected", [
    ("{ring: 4}", [0, 4, 0, 4]),
    ("{grid: [2, 3]}", [0, 4, 0, 4, 0, 0]),
    ("{grid: [2, 3], neighbours: 8}", [0, 8 / 3, 0, 8 / 3, 8 / 3, 0]),
    ("{grid: [3, 3], wrap: true}", [0, 2, 2, 2, 0, 0, 2, 0, 0]),
])
def test_the_links_that_a_lattice_implies(archipel, patches, expected):
    assert_close(moved(archipel, f"patches: {patches}", "migration: [{kind: pulsed, share: 1, period: 1}]",
                       "initial: {x: {1: 8, else: 0}}"), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_a_dead_end_loses_its_emigrants_with_a_warning(archipel, kind):
    x = moved(archipel, "patches: {names: [A, B]}", "links: {list: [[A, B]]}", "initial: {x: [0, 1]}",
              f"migration: [{{{KINDS[kind]}, rate: 1}}]")
    assert_close(x, [0, np.exp(-1)])
    assert "patch B has no outgoing link" in archipel.done.stderr


def test_weights_that_count_people_spare_an_empty_patch(archipel):
    x = moved(archipel, "patches: {count: 3}", "links: {list: [[1, 2, 10], [3, 1, 10]]}", "initial: {x: [100, 5, 0]}",
              "migration: [{kind: continuous, rate: 1/x, per: link}]")
    assert_close(x, [90, 15, 0])


def test_only_the_named_states_move(archipel):
    result = last(archipel.run("""
        model: {derivatives: {larvae: 0, moths: 0}}
        patches: {chain: 2}
        migration: [{kind: pulsed, share: 0.25, period: 1, of: [moths]}]
        initial: {larvae: [8, 0], moths: [8, 0]}
        time: {end: 1}
        """))
    assert_close([result.larvae, result.moths], [[8, 0], [6, 2]])


def test_a_matrix_model_migrates_after_each_step(archipel):
    archipel.write("life.csv", ",young,adult\nyoung,0,3\nadult,0.5,0.25\n")
    result = archipel.run("""
        model: {matrix: life.csv}
        patches: {chain: 3}
        migration: [{kind: pulsed, share: share, of: [young]}]
        initial: {young: [10, 0, 0], adult: [0, 0, 4]}
        time: {end: 12}
        sweep: {share: [0, 0.2, 1]}
        """)
    hops = np.array([[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]])
    for share in result.share.values:
        n = np.array([[10, 0, 0], [0, 0, 4]])
        for _ in range(12):
            n = np.array([[0, 3], [0.5, 0.25]]) @ n
            n[0] += share * (n[0] @ hops - n[0])
        assert_close(last(result).sel(share=share)[["young", "adult"]].to_array(), n, rtol=1e-13)


@pytest.mark.parametrize("method", ["auto", "stiff", "bdf"])
@pytest.mark.parametrize("links, start, end, expected", [
    ("[[1, 2, 2], [2, 1, 1]]", [10, 0], 1, [9, 1]),
    ("[[1, 2, 1], [2, 1, 1]]", [10, 0], 20, [10, 0]),
    ("[[1, 2, 1], [2, 1, 2]]", [10, 11], 20, [21, 0]),
    ("[[1, 2, 1]]", [10, 0], 20, [0, 10]),
], ids=["fills", "stays empty", "drains against an inflow", "drains"])
def test_counts_of_commuters_with_an_empty_patch(archipel, method, links, start, end, expected):
    """Each link carries its weight in people for as long as there are any to send."""
    result = archipel.run(f"""
        model: {{flows: [{{from: S, to: R, rate: 0.1*S}}]}}
        patches: {{count: 2}}
        links: {{list: {links}}}
        migration: {{kind: continuous, per: link, rate: 1/(S + R)}}
        initial: {{S: {start}, R: 0}}
        time: {{end: {end}}}
        solver: {{method: {method}}}""")
    assert_close(last(result.S + result.R), expected, rtol=1e-7, atol=1e-7)
    assert_close(result.S.sum("patch"), sum(start) * np.exp(-0.1 * result.time), rtol=1e-6)
