"""Bad input is refused before anything runs, with its line, its cause and a mend."""
import pytest

from command.harness import assert_close, last

BASE = "model: logistic\ninitial: {x: 1}\ntime: {end: 1}\n"
REST = "initial: {x: 1}\ntime: {end: 1}\n"

# The scenario, the line at fault, and what the message must hold.
FAULTS = {
    "repeated key": (BASE + "time: {end: 2}", 4, "'time' is repeated", "Keep one"),
    "repeated parameter": (BASE + "parameters: {r: 1, r: 2}", 4, "'r' is repeated", "Keep one"),
    "misspelt key": (BASE + "paramters: {r: 1}", 4, "'paramters'", "did you mean 'parameters'"),
    "misspelt inner key": (BASE + "migration:\n  - {kind: pulsed, rate: 1, peroid: 2}", 5, "did you mean 'period'"),
    "key of the other kind": (BASE + "migration: [{kind: continuous, rate: 1, period: 2}]", 4, "kind: pulsed"),
    "misspelt model": ("model: logistc\n" + REST, 1, "did you mean 'logistic'"),
    "unread parameter": (BASE + "parameters: {k: 5}", 4, "nothing reads", "did you mean 'K'"),
    "unread axis": (BASE + "sweep: {q: [1, 2]}", 4, "nothing reads the parameter 'q'"),
    "swept state": (BASE + "sweep: {x: [1, 2]}", 4, "initial: {x: x0}"),
    "implied product": (REST + "model:\n  derivatives:\n    x: 2x", 5, "2*x"),
    "decimal comma": (BASE + "parameters:\n  r: 0,5", 5, "decimal", "point"),
    "decimal comma in braces": (BASE + "parameters: {r: 0,5}", 4, "decimal", "point"),
    "tab": (BASE + "parameters:\n\tr: 1", 5, "tab", "spaces"),
    "chained comparison": (BASE + "parameters:\n  r: 0 < t < 1", 5, "and"),
    "open bracket": (BASE + "parameters:\n  r: (1 + 2", 5, ")"),
    "circle": (BASE + "parameters: {r: K, K: r}", 4, "depends on itself"),
    "list of the wrong length": (BASE + "patches: {chain: 3}\nparameters: {r: [1, 2]}", 5, "2 values", "3 patches"),
    "unknown patch": (BASE + "patches: {names: [Bodie, Lee]}\nlinks: {list: [[Bodi, Lee]]}", 5, "'Bodie'"),
    "matrix without its source": (BASE + "patches: {count: 2}\nlinks: {matrix: [[0, 1], [0, 0]]}", 5, "source: rows"),
    "negative rate": (BASE + "migration: [{kind: continuous, rate: -1}]", 4, "0 or more"),
    "swept period of zero": (BASE + "migration: [{kind: pulsed, rate: 1, period: T}]\nsweep: {T: [1, 0]}", 4,
                             "above 0"),
    "shares above 1": (BASE + "patches: {ring: 4}\nmigration: [{kind: pulsed, share: 0.6, per: link, period: 1}]", 5,
                       "more than 1"),
    "swept end": ("model: logistic\ninitial: {x: 1}\ntime: {end: T}\nsweep: {T: [1, 2]}", 3, "swept"),
    "negative start": ("model: logistic\ninitial: {x: -1}\ntime: {end: 1}", 2, "signed"),
    "missing start": ("model: sis\ninitial: {S: 1}\ntime: {end: 1}", 2, "I"),
    "measure without a time": (BASE + "measures: {size: x}", 4, "final(x)"),
    "too many species": (BASE + f"species: {[f's{i}' for i in range(251)]}", 4, "limit of 250 species"),
    "name that the pulses need": (BASE + "migration: {kind: pulsed, rate: x_after, period: 1}\n"
                                  "sweep: {x_after: [1, 2]}\nrecord: {pulses: true}", 6, "needs the name 'x_after'"),
    "missing table": (BASE + "patches: {table: absent.csv}", 4, "absent.csv"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_message_gives_line_cause_and_mend(archipel, fault):
    scenario, line, *parts = FAULTS[fault]
    path = archipel.folder / "s.yaml"
    path.write_text(scenario + "\n")
    message = archipel.refusal(path.relative_to(archipel.folder))
    assert message.startswith(f"s.yaml:{line}:")
    assert "^" in message
    for part in parts:
        assert part in message


def test_an_unknown_name_is_underlined(archipel):
    assert archipel.refusal("""
        model:
          parameters: {r: 1, K: 1, A: 0.25}
          derivatives:
            x: r*x*(1 - x/K)*(x/Ka - 1)
        initial: {x: 1}
        time: {end: 1}
        """).splitlines()[:3] == ["scenario.yaml:4:25: unknown name 'Ka' in the derivative of x",
                                  "    x: r*x*(1 - x/K)*(x/Ka - 1)",
                                  "                        ^~"]


@pytest.mark.parametrize("name", ["time", "patch", "status", "t", "patch_area"])
@pytest.mark.parametrize("model", ["{derivatives: {NAME: 1}}", "{parameters: {NAME: 1}, derivatives: {x: 1}}"])
def test_a_reserved_name(archipel, name, model):
    assert f"'{name}' is reserved" in archipel.refusal(f"model: {model.replace('NAME', name)}\n{REST}")


def test_a_fault_in_a_table_names_the_table_and_its_line(archipel):
    archipel.write("sites.csv", "name,K\nA,1\nB,lots\n")
    message = archipel.refusal(BASE + "patches: {table: sites.csv, id: name}\nparameters: {K: patch.K}")
    assert message.startswith("sites.csv:3:") and "lots" in message


@pytest.mark.parametrize("content", [b"", b"\x89HDF\r\n\x1a\n\x00\x00", b"just some words", b"- 1\n- 2"])
def test_a_file_that_is_no_scenario(archipel, content):
    path = archipel.folder / "s.yaml"
    path.write_bytes(content)
    assert "s.yaml" in archipel.refusal(path)


def test_names_stay_names_and_numbers_numbers(archipel):
    result = archipel.run("""
        model: {derivatives: {N: -no*N, y: on*e*I}}
        parameters: {no: 1e-3, on: 2, e: 3, I: 5}
        patches: {names: [NO, yes, null, 007]}
        initial: {N: {NO: 1, else: 0}, y: 0}
        time: {end: 1e3}
        """)
    assert list(result.patch) == ["NO", "yes", "null", "007"]
    assert_close(last(result.N), [0.3678794412, 0, 0, 0])
    assert_close(last(result.y), 30000)


def test_commas_and_brackets_within_braces_mean_what_was_intended(archipel):
    result = archipel.run("""
        model: {parameters: {a: 2, b: 3}, derivatives: {x: min(a, b)*patch.index}}
        patches: {count: 3}
        initial: {x: [max(a, b), 0, 0]}
        time: {end: 1}
        measures: {third: final(x[3]), first: final(x[1])}
        """)
    assert_close([result["first"], result.third], [5, 6])
