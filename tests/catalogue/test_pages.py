"""The tutorial does what it says, and the model list is true to the library."""
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from command.harness import REPOSITORY, Archipel, assert_close, library_models

DOCS = REPOSITORY / "docs"
TUTORIAL = (DOCS / "tutorial.md").read_text(encoding="utf-8")
MODEL_LIST = (DOCS / "models.md").read_text(encoding="utf-8")
DECIMAL = re.compile(r"\d+\.\d+")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)


def assert_shows(output, shown):
    """A line of three dots stands for any lines. The last digits of a number may differ between machines."""
    words = (r"(?:.*\n)*" if line == "..." else re.escape(DECIMAL.sub("NUMBER", line)) + r"\n"
             for line in shown.splitlines())
    match = re.fullmatch("".join(words).replace("NUMBER", f"({DECIMAL.pattern})"), output)
    assert match, output
    assert_close([float(number) for number in match.groups()], [float(number) for number in DECIMAL.findall(shown)],
                 rtol=1e-7)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """The tutorial's folder after all its commands, and the output of each beside what the page shows."""
    archipel = Archipel(tmp_path_factory.mktemp("tutorial"))
    names = re.findall(r"`([\w-]+\.yaml)`:\n\n```yaml", TUTORIAL)
    for name, text in zip(names, blocks(TUTORIAL, "yaml"), strict=True):
        archipel.write(name, text)
    commands = re.findall(r"^\$ archipel (.*)\n((?:[^$\n].*\n)*)", "".join(blocks(TUTORIAL, "console")), re.MULTILINE)
    return archipel.folder, [(archipel.call(*shlex.split(words)), shown) for words, shown in commands]


def test_the_commands_of_the_tutorial(session):
    folder, calls = session
    assert {path.stem for path in folder.glob("*.yaml")} == {path.stem for path in folder.glob("*.h5")} != set()
    for done, shown in calls:
        assert done.stderr == ""
        assert_shows(done.stdout, shown)


@pytest.mark.parametrize("language, interpreter", [("python", sys.executable), ("r", "Rscript")])
def test_the_scripts_of_the_tutorial(session, language, interpreter):
    if not shutil.which(interpreter):
        pytest.skip(f"{interpreter} is not installed")
    script, shown = re.search(rf"```{language}\n(.*?)```\n\n```text\n(.*?)```", TUTORIAL, re.DOTALL).groups()
    done = subprocess.run([interpreter, "-"], input=script, cwd=session[0], capture_output=True, encoding="utf-8")
    assert done.stdout.strip() == shown.strip(), done.stderr


def test_the_model_list_is_the_library():
    rows = dict(re.findall(r"^\| \[`([a-z-]+)`\]\(\.\./models/\1\.yaml\) \|(.*)$", MODEL_LIST, re.MULTILINE))
    assert sorted(rows) == sorted(path.stem for path in library_models())
    for path in library_models():
        description, states, defaults, example = (cell.strip() for cell in rows[path.stem].split("|")[:-1])
        text = path.read_text(encoding="utf-8")
        parameters = re.findall(r"^  (\w+): (.+?) +# ", text, re.MULTILINE)
        assert text.startswith(f"description: {description}\n")
        assert defaults == ", ".join(f"`{name}={value}`" for name, value in parameters)
        assert states == ", ".join(f"`{state}`" for state in states_of(text))
        assert re.search(rf"(model|use): {path.stem}(?![\w-])", (DOCS / example.split("(")[1][:-1]).read_text())


def states_of(model):
    if stages := re.search(r"^stages: \[(.*)\]", model, re.MULTILINE):
        return stages[1].split(", ")
    equations = re.split(r"^(?:derivatives|next|flows):$", model, flags=re.MULTILINE)[1]
    return dict.fromkeys(re.findall(r"(?:from|to): (\w+)", equations) or re.findall(r"\n  (\w+):", equations))


def test_the_model_list_names_every_folder_of_scenarios():
    folders = re.findall(r"\]\(\.\./scenarios/([a-z-]+)\)", MODEL_LIST)
    assert sorted(folders) == sorted(path.name for path in (REPOSITORY / "scenarios").iterdir() if path.is_dir())


@pytest.mark.parametrize("scenario", blocks(MODEL_LIST, "yaml"), ids=lambda text: text.split()[1])
def test_the_examples_of_the_model_list(archipel, scenario):
    assert archipel.run(scenario).status == 0


def test_links_lead_to_files():
    for target in re.findall(r"\]\((\.\./[^)#]+)\)", TUTORIAL + MODEL_LIST):
        assert (DOCS / target).exists(), target
