"""The random functions: their distributions, and who shares a draw."""
import numpy as np
import pytest
from scipy import stats

from chance.checks import assert_correlation, assert_follows, assert_mean
from command.harness import FAILED, last

DISTRIBUTIONS = {
    "uniform(-2, 5)": stats.uniform(-2, 7),
    "normal(3, 2)": stats.norm(3, 2),
    "lognormal(1, 0.5)": stats.lognorm(0.5, scale=np.e),
    "bernoulli(0.3)": stats.bernoulli(0.3),
    **{f"poisson({mean})": stats.poisson(mean) for mean in (0.01, 1, 9.9, 10, 37.5, 1e4)},
    **{f"binomial({n}, {p})": stats.binom(n, p)
       for n, p in ((1, 0.5), (7, 0.9), (20, 0.5), (100, 0.099), (100, 0.1), (1000, 0.97), (10**6, 0.3))},
    "exponential(2)": stats.expon(scale=2),
    **{f"gamma({shape}, 3)": stats.gamma(shape, scale=3) for shape in (0.02, 0.5, 1, 2.5, 1e12)},
    **{f"beta({a}, {b})": stats.beta(a, b) for a, b in ((0.3, 0.5), (2, 5))},
    **{f"negative_binomial({mean}, {size})": stats.nbinom(size, size/(size + mean)) for mean,
       size in ((2, 0.2), (300, 7))},
    # These are their limits to far better than any sample can tell.
    "poisson(1e15)": stats.norm(1e15, 1e15**0.5),
    "binomial(4e15, 0.25)": stats.norm(1e15, 0.75e15**0.5),
    "binomial(1e18, 3e-18)": stats.poisson(3),
    "binomial(1e15, 5e-14)": stats.poisson(50),
}


def test_each_function_has_its_distribution(archipel):
    names = [f"x{i}" for i in range(len(DISTRIBUTIONS))]
    result = archipel.run(f"""
        model:
          next: {{{", ".join(f'{name}: "{call}"' for name, call in zip(names, DISTRIBUTIONS))}}}
          signed: [x0, x1]
        patches: {{count: 20}}
        initial: {{{", ".join(f"{name}: 0" for name in names)}}}
        time: {{end: 100}}
        replicates: 100
        seed: 1""")
    for name, distribution in zip(names, DISTRIBUTIONS.values()):
        assert_follows(result[name].isel(time=slice(1, None)), distribution)


@pytest.mark.parametrize("patches, replicates", [(4, 500), (2000, 2)], ids=["lanes", "rows"])
def test_draws_are_fresh_but_a_definition_shares_its_own(archipel, patches, replicates):
    result = archipel.run(f"""
        model:
          define: {{w: "normal(0, 1)"}}
          next: {{a: w, b: w, c: "normal(0, 1)", d: "normal(0, 1)", e: "w[1]", f: once + 0*k}}
          signed: [a, b, c, d, e, f]
        parameters: {{once: "normal(0, 1)"}}
        patches: {{count: {patches}}}
        initial: {{a: 0, b: 0, c: 0, d: 0, e: 0, f: once}}
        time: {{end: 5}}
        record: {{variables: [a, b, c, d, e, f, w]}}
        sweep: {{k: [1, 2]}}
        replicates: {replicates}
        seed: 2""")
    later = result.isel(time=slice(1, None))
    assert (later.a == later.b).all() and (later.e == later.a.isel(patch=0)).all()
    np.testing.assert_array_equal(later.a, result.w.isel(time=slice(None, -1)))
    assert (result.f == result.f.isel(time=0)).all()
    assert_follows(last(result.f), stats.norm())
    assert_correlation(later.a, later.c)
    assert_correlation(later.c, later.d)
    for dimension in later.c.dims:
        assert_correlation(later.c.isel({dimension: slice(1, None)}), later.c.isel({dimension: slice(None, -1)}))


def test_each_firing_draws_afresh(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 0, y: 0, clock: 1}, signed: [x, y]}
        initial: {x: 0, y: 0, clock: 0}
        events:
          - {every: 1, set: {x: "x + normal(0, 1)"}}
          - {when: clock > 0.7, set: {clock: 0, y: "y + normal(0, 1)"}}
        time: {end: 9}
        record: {at: end}
        replicates: 5000
        seed: 3""")
    assert_follows(result.x, stats.norm(0, 3))
    assert_follows(result.y, stats.norm(0, 12**0.5))


def test_a_pulse_draws_its_share_once(archipel):
    result = archipel.run("""
        model: {derivatives: {x: 0}}
        patches: {chain: 2}
        migration: {kind: pulsed, period: 1, share: "uniform(0, 1)"}
        initial: {x: [1, 0]}
        time: {end: 1}
        record: {at: end}
        replicates: 5000
        seed: 4""")
    assert_follows(result.x.sel(patch=2), stats.uniform())
    np.testing.assert_allclose(result.x.sum("patch"), 1, rtol=1e-14)


def test_species_draw_apart_unless_the_draw_has_a_name(archipel):
    result = last(archipel.run("""
        model:
          species: {count: 2}
          parameters:
            own: {species: {else: "normal(0, 1)"}}
            m: {diagonal: 0, else: "normal(0, 1)"}
          define: {weather: "normal(0, 1)"}
          next: {a: "normal(0, 1)", b: weather, c: own, d: species_sum(m*species.index)}
          signed: [a, b, c, d]
        initial: {a: 0, b: 0, c: 0, d: 0}
        time: {end: 1}
        replicates: 5000
        seed: 5"""))
    first, second = result.isel(species=0), result.isel(species=1)
    assert (first.b == second.b).all()
    for name in "acd":
        assert_correlation(first[name], second[name])


def test_a_random_parameter_drives_a_differential_equation(archipel):
    result = archipel.run("""
        model: malthus
        parameters: {r: "normal(0, 0.5)"}
        initial: {x: 1}
        time: {end: 2}
        record: {at: end}
        replicates: 5000
        seed: 6""")
    assert_follows(result.x, stats.lognorm(1))


def test_occupancy_through_incoming(archipel):
    result = archipel.run("""
        model: {next: {o: "bernoulli(incoming(o)/4)"}}
        patches: {ring: 5}
        initial: {o: 1}
        time: {end: 3}
        replicates: 5000
        seed: 7""")
    assert_mean(last(result.o).mean("patch"), 1 / 8)


def test_a_draw_outside_its_domain_fails_the_run(archipel):
    result = archipel.run("""
        model: {next: {x: "1 + bernoulli(x)"}}
        initial: {x: 1}
        time: {end: 3}""", status=3)
    assert result.status == FAILED
    assert "probability is past 1" in archipel.done.stderr


@pytest.mark.parametrize("scenario", [
    'model: {next: {x: "if(bernoulli(2*x), 1, 2)"}}',
    'model: {next: {x: "1 + (poisson(-x) > 0)"}}',
    'model: {next: {x: "x > 0 and binomial(x/2, 0.5)"}}',
    'model: {next: {x: "1 + (normal(0, -x)[1] > 0)"}}\npatches: {count: 3}',
    'model: malthus\nevents: {every: 1, set: {x: "if(bernoulli(2*x), 1, 2)"}}',
    'model: malthus\nmigration: {kind: pulsed, period: 1, share: "if(bernoulli(2*x), 0.1, 0.2)"}',
    'model: malthus\nparameters: {r: "if(bernoulli(p), 0, -1)"}\nsweep: {p: [1.5]}',
    'model: {derivatives: {x: "if(x > k, 0, 1)"}}\nparameters: {k: poisson(m)}\nsweep: {m: [-1]}',
])
def test_a_condition_cannot_hide_a_draw_outside_its_domain(archipel, scenario):
    assert archipel.run(scenario + "\ninitial: {x: 1}\ntime: {end: 3}", status=3).status == FAILED
    assert "probability is past 1" in archipel.done.stderr


@pytest.mark.parametrize("law", ["if(x < 1, bernoulli(x), 2)", "2 + (x < 1 and bernoulli(x))",
                                 "2*(bernoulli(x) or x > 1)"])
def test_a_guarded_draw_may_be_outside_its_domain(archipel, law):
    assert (archipel.run(f'model: {{next: {{x: "{law}"}}}}\ninitial: {{x: 2}}\ntime: {{end: 3}}').x == 2).all()


def test_trials_may_miss_a_whole_number_by_rounding(archipel):
    result = archipel.run("""
        model: {next: {x: "binomial(share*100, 1)"}}
        sweep: {share: [0.07, 0.29]}
        initial: {x: 0}
        time: {end: 1}""")
    assert list(last(result.x).values.ravel()) == [7, 29]
