"""A user starts from a copy of an example."""
from command.harness import shipped_scenarios


def test_an_example_comes_with_the_files_that_it_reads(archipel):
    for path in shipped_scenarios():
        if any(other.name in path.read_text() for other in path.parent.iterdir() if other.suffix != ".yaml"):
            archipel.call("examples", path.stem)
            archipel.call("check", path.name)
    assert "food-chain-effects.csv" in archipel.files()


def test_a_copy_that_has_been_edited_is_kept(archipel):
    own = archipel.write("food-chain-species.csv", "precious")
    assert own.name in archipel.call("examples", "food-chain-from-tables", status=2).stderr
    assert archipel.files() == [own.name] and own.read_text() == "precious"


def test_a_misspelt_example_gets_a_hint(archipel):
    assert "'range-pinning'" in archipel.call("examples", "range-pining", status=2).stderr
