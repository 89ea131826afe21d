"""Matrix models."""
import numpy as np

from command.harness import assert_close, at, last


def classes(result):
    return result[["n1", "n2", "n3"]].to_array().transpose(..., "variable")


def test_stable_age_structure(shipped):
    result = shipped("stable-age-structure")
    ages, t = classes(result), result.time
    assert_close(at(ages, [1, 6, 20]), [[800, 15, 20], [12330, 3980, 494], [223692230, 55925950, 11184090]])
    assert_close(result.total[:7], [130, 835, 696, 2765, 3758, 9687, 16804])
    assert_close(result.n1, (640 * 2**t - (550 + 570 * t) * (-1)**t) / 3, rtol=1e-13)
    assert_close(last(ages) / 2**40, np.array([640, 160, 32]) / 3)


def test_long_lived_adults(shipped):
    result = shipped("long-lived-adults")
    assert_close(result.growth_factor, [2, 2.067774961])
    stages = last(classes(result)).sel(s3=0.5)
    assert_close(stages / stages.sum(), [0.7671654299, 0.1855050584, 0.04732951169])


def test_good_and_bad_years(shipped):
    result = shipped("good-and-bad-years")
    assert_close(at(classes(result), 10), [172229.0625, 275535, 7312.875])
    assert_close(result.growth_factor, 2.167837295)


def test_crowded_age_classes(shipped):
    ages = classes(shipped("crowded-age-classes"))
    assert_close(at(ages, 10), [758.1900433, 194.6898313, 37.08077385])
    assert_close(last(ages), 1000 * np.array([20, 5, 1]) / 26)
