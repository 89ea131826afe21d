"""One process at a time writes a result, on every kind of file system and whatever HDF5 is told."""
import errno
import os
import signal

import pytest

from command.harness import HANG
from machine.cases import SWEEP, prepared
from resume.sweeps import PARTLY_ENDLESS, assert_same_bytes, running, wait_until_saved, write_mixed

FILE_SYSTEMS = {"smb": {"smb": 1}, **{name: {"no_locks": getattr(errno, name)}
                                      for name in ("ENOLCK", "ENOSYS", "EOPNOTSUPP")}}


@pytest.mark.parametrize("locking, system", [("TRUE", None), ("1", "ENOLCK"), ("BEST_EFFORT", None), ("TRUE", "ENOSYS"),
                                             ("FALSE", "smb"), ("TRUE", "smb")])
def test_results_are_written_and_read(archipel, imitating, locking, system):
    env = {**imitating(**FILE_SYSTEMS.get(system, {})), "HDF5_USE_FILE_LOCKING": locking}
    archipel.call(*prepared(archipel, "merge"), "--compress", env=env)
    assert "200 ok" in archipel.call("show", "out.h5", env=env).stdout
    assert "nothing to resume" in archipel.call(*prepared(archipel, "run"), "--resume", env=env).stdout
    for name in "run", "equilibria":
        archipel.call(*prepared(archipel, name), "--force", env=env)
    assert [name for name in archipel.files() if name.startswith("out")] == ["out.h5"]


@pytest.mark.parametrize("system", FILE_SYSTEMS)
def test_a_second_writer_is_refused_until_the_first_is_killed(archipel, imitating, system):
    env = imitating(**FILE_SYSTEMS[system])
    second = *prepared(archipel, "run"), "--force"
    with running(archipel, "run", archipel.write("endless.yaml", PARTLY_ENDLESS), "-o", "out.h5", "--threads", 1,
                 env=env) as first:
        wait_until_saved(archipel, first)
        assert "another process" in archipel.call(*second, env=env, status=2).stderr
        assert "another process" in archipel.call(*second, status=2).stderr
    archipel.call(*second, env=env)
    assert [name for name in archipel.files() if name.startswith("out")] == ["out.h5"]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.parametrize("system", ["smb", "ENOLCK"])
def test_a_sweep_resumes(archipel, imitating, unbroken, system, number):
    env = {**imitating(**FILE_SYSTEMS[system]), "HDF5_USE_FILE_LOCKING": "TRUE"}
    words = "run", write_mixed(archipel), "-o", "out.h5", "--resume", "--threads", 1
    with running(archipel, *words, env=env) as process:
        wait_until_saved(archipel, process)
        process.send_signal(number)
        process.wait(HANG)
    archipel.call(*words, env=env)
    assert_same_bytes(archipel, "out.h5", unbroken)


def test_the_note_of_another_machine_counts_until_it_lapses(archipel, imitating):
    env = imitating(no_locks=errno.ENOLCK)
    words = "run", archipel.write("sweep.yaml", SWEEP), "-o", "out.h5"
    note = archipel.write("out.h5.writers/elsewhere.1", "")
    with running(archipel, *words, env=env) as process:
        while process.poll() is None:
            note.touch()
            os.sched_yield()
        assert "another process" in process.stderr.read()
    os.utime(note, (0, 0))
    archipel.call(*words, env=env)
    assert archipel.files() == ["out.h5", "sweep.yaml"]
