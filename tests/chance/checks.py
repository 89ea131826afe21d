"""Statistical checks. A correct program fails each one for about one seed in a million, and every test has its seed."""
import numpy as np
from scipy import stats

FALSE_ALARMS = 1e-6
LIMIT = stats.norm.isf(FALSE_ALARMS / 2)


def flat(values):
    return np.asarray(values, dtype=float).ravel()


def assert_mean(values, expected, bias=0.0):
    """`bias` is what the method is known to be off by."""
    __tracebackhide__ = True
    values = flat(values)
    error = values.std(ddof=1) / np.sqrt(values.size)
    assert abs(values.mean() - expected) <= LIMIT * error + bias, f"{values.mean()} ± {error}, for {expected}"


def assert_moments(values, mean, variance):
    __tracebackhide__ = True
    assert_mean(values, mean)
    assert_mean((flat(values) - mean) ** 2, variance)


def assert_follows(values, distribution):
    """Pearson's test, on up to 50 classes that are about equally likely."""
    __tracebackhide__ = True
    values = flat(values)
    edges = np.unique(distribution.ppf(np.r_[0.001, np.arange(1, 48) / 48, 0.999]))
    edges = edges[distribution.sf(edges) * values.size > 5]
    assert np.isfinite(values).all() and edges.size > 0
    counts = np.bincount(np.searchsorted(edges, values), minlength=edges.size + 1)
    expected = np.diff(np.r_[0, distribution.cdf(edges), 1]) * values.size
    assert stats.chisquare(counts, expected).pvalue > FALSE_ALARMS, (counts, expected)


def assert_correlation(a, b, expected=0.0):
    """Fisher's test. Unless the correlation is 0, the values must be normal."""
    __tracebackhide__ = True
    found = np.corrcoef(flat(a), flat(b))[0, 1]
    assert abs(np.arctanh(found) - np.arctanh(expected)) * np.sqrt(flat(a).size - 3) < LIMIT, found
