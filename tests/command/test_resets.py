"""A state that is reset at every recorded time earns a warning, whose remedy works."""
import pytest

from command.harness import assert_close

COUNTER = "model: {derivatives: {cases: 2}}\ninitial: {cases: 0}\ntime: {end: 30}\n"
WEEKLY = "events: [{every: 7, set: {cases: 0}}]\n"
WARNING = "resets cases at every recorded time"


@pytest.mark.parametrize("text, warns", [
    (WEEKLY + "record: {every: 7}", True),
    (WEEKLY + "record: {at: [14, 28]}", True),
    (WEEKLY + "define: {share: cases/10}\nrecord: {every: 14, variables: [share]}", True),
    ("events: [{at: [10], set: {cases: 1}}, {at: [20], set: {cases: 1}}]\nrecord: {every: 10}", True),
    ("events: [{every: T, set: {cases: 0}}]\nsweep: {T: [4, 7]}\nrecord: {every: 7}", True),
    ("events: [{when: 'mod(t, 7) < 1', set: {cases: 0}}]\nrecord: {every: 7}", True),
    (WEEKLY + "record: {every: 1}", False),
    (WEEKLY + "record: {at: end}", False),
    (WEEKLY + "record: {every: 7, variables: []}", False),
    ("events: [{every: 7, first: 3, set: {cases: 0}}]\nrecord: {every: 7}", False),
    ("events: [{every: 7, set: {cases: cases/2}}]\nrecord: {every: 7}", False),
    ("patches: {count: 2}\nevents: [{every: 7, in: 1, set: {cases: 0}}]\nrecord: {every: 7, patches: 2}", False)])
def test_the_warning(archipel, text, warns):
    archipel.call("check", archipel.write("scenario.yaml", COUNTER + text))
    assert archipel.done.stderr.count(WARNING) == warns


@pytest.mark.parametrize("species, start", [("", "0"), ("species: [a, b]\n", "{species: {else: 0}}")])
def test_the_remedy(archipel, species, start):
    archipel.run(COUNTER + species + WEEKLY + "record: {every: 7}")
    for part in f"'last_cases: {start}'", "'last_cases: cases'", "'cases_before_reset: last_cases'":
        assert archipel.done.stderr.count(part) == 1
    result = archipel.run(COUNTER + species + f"parameters: {{last_cases: {start}}}\n"
                          "events: [{every: 7, set: {cases: 0, last_cases: cases}}]\n"
                          "define: {cases_before_reset: last_cases}\n"
                          "record: {every: 7, variables: [cases_before_reset]}")
    assert_close(result.cases_before_reset.sel(time=[7, 14, 21, 28]), 14)
    assert archipel.done.stderr == ""
