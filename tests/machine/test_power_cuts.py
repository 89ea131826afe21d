"""Nothing has its name, and no run is `ok`, before its bytes are on the disk."""
import collections
import contextlib
import os
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import pytest

from command.harness import HANG, PROGRAM
from machine.cases import WRITERS, prepared
from resume.sweeps import PARTLY_ENDLESS, PENDING, arrays_in, running, stop, wait_until_saved

Call = collections.namedtuple("Call", "kind name offset size first_byte")


def calls_in(log):
    rows = (line.split("\t") for line in log.read_text().splitlines())
    return [Call(kind, Path(path).name, *map(int, numbers)) for kind, path, *numbers in rows]


def steps_of(calls):
    return [(call.kind, call.name) for call in calls]


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_is_synced_then_named_and_then_its_folder_is_synced(archipel, imitating, name):
    archipel.call(*prepared(archipel, name), env=imitating(log="log"))
    steps = steps_of(calls_in(archipel.folder / "log"))
    naming = max(i for i, (kind, _) in enumerate(steps) if kind == "rename")
    for i, (kind, file) in enumerate(steps):
        if kind == "rename" and file not in ("compressed.draft", "frame.draft.draft"):
            assert [earlier for earlier, other in steps[:i] if other == file][-1] == "sync"
    assert steps[naming + 1] == ("sync", archipel.folder.name)


def assert_statuses_follow_values(calls, result):
    """For a sweep on one thread, in which a run's `ended_at` is the last of its values to be written."""
    with h5py.File(result) as file:
        status, ended_at, runs = file["status"].id.get_offset(), file["ended_at"].id.get_offset(), file["status"].size
    written, safe, vouched = set(), set(), set()
    for call in (call for call in calls if call.name == "out.h5.partial"):
        if call.kind == "sync":
            safe |= written
        elif call.kind == "write" and ended_at <= call.offset < ended_at + 8 * runs:
            written |= set(range((call.offset - ended_at) // 8, (call.offset + call.size - ended_at) // 8))
        elif call.kind == "write" and status <= call.offset < status + runs and call.first_byte != PENDING:
            vouched |= set(range(call.offset - status, call.offset + call.size - status))
            assert vouched <= safe
    assert vouched


@pytest.mark.parametrize("name", ["run", "shard", "merge"])
def test_a_status_is_pending_from_the_start_and_changes_only_after_the_values(archipel, imitating, name):
    archipel.call(*prepared(archipel, name), *["--threads", 1] * (name != "merge"), env=imitating(log="log"))
    calls = calls_in(archipel.folder / "log")
    assert_statuses_follow_values(calls, archipel.folder / "out.h5")
    with h5py.File(archipel.folder / "out.h5") as file:
        first, runs = file["status"].id.get_offset(), file["status"].size
        header = h5py.h5o.get_info(file["status"].id).addr
    structure = next(i for i, call in enumerate(calls) if call.offset <= header < call.offset + call.size)
    synced = calls[:steps_of(calls[:structure]).index(("sync", "out.h5.partial"))]
    assert runs == sum(call.size for call in synced if first <= call.offset < first + runs)


def test_the_ledger_follows_the_statuses(archipel, imitating):
    scenario = archipel.write("endless.yaml", PARTLY_ENDLESS)
    with running(archipel, "run", scenario, "-o", "out.h5", "--threads", 1, env=imitating(log="log")) as process:
        wait_until_saved(archipel, process)
        process.terminate()
        process.wait(HANG)
    calls = calls_in(archipel.folder / "log")
    assert_statuses_follow_values(calls, archipel.folder / "out.h5")
    steps = steps_of(calls)
    ledger = steps.index(("write", "ledger.draft"))
    assert steps[ledger - 2:ledger + 4] == [("write", "out.h5.partial"), ("sync", "out.h5.partial"), steps[ledger],
                                            ("sync", "ledger.draft"), ("rename", "ledger.draft"),
                                            ("sync", "out.h5.resume")]


def test_an_old_ledger_is_gone_for_good_before_its_file_is_written_over(archipel, imitating):
    stop(archipel, archipel.write("endless.yaml", PARTLY_ENDLESS).name)
    archipel.call(*prepared(archipel, "run"), "--force", env=imitating(log="log"))
    assert steps_of(calls_in(archipel.folder / "log"))[0] == ("sync", "out.h5.resume")


@pytest.mark.parametrize("sync", [1, 2, 3])
def test_lost_writes_are_never_vouched_for(archipel, imitating, sync):
    old = archipel.write("out.h5", "precious")
    done = archipel.call(*prepared(archipel, "run"), "--force", env=imitating(bad_sync=sync), status=1)
    assert "Input/output error" in done.stderr and old.read_text() == "precious"
    assert [name for name in archipel.files() if name.startswith("out")] == ["out.h5"]


def test_a_table_that_goes_to_a_file_is_synced(archipel, imitating):
    archipel.call(*prepared(archipel, "run"))
    with open(archipel.folder / "out.csv", "w") as table:
        subprocess.run([PROGRAM, "export", "out.h5"], cwd=archipel.folder, stdout=table, env=imitating(log="log"),
                       check=True)
    assert steps_of(calls_in(archipel.folder / "log")) == [("sync", "out.csv")]


@contextlib.contextmanager
def mounted(image):
    folder = image.with_suffix("")
    folder.mkdir()
    if subprocess.run(["mount", "-o", "loop,noauto_da_alloc", image, folder], capture_output=True).returncode != 0:
        pytest.skip("this user may not mount a disk image")
    try:
        yield folder
    finally:
        subprocess.run(["umount", folder], check=True)


@pytest.fixture
def disk(archipel):
    image = archipel.folder / "disk.img"
    if not shutil.which("mkfs.ext4"):
        pytest.skip("mkfs.ext4 is not on the PATH")
    subprocess.run(["mkfs.ext4", "-q", "-b", "4096", image, "16M"], check=True, capture_output=True)
    with mounted(image) as folder:
        yield folder


def after_power_cut(disk):
    """Another program's sync brings all names to the disk, but no data. Then the disk is copied as it is."""
    with open(disk / "other", "w") as other:
        os.fsync(other.fileno())
    return mounted(Path(shutil.copy(disk.with_suffix(".img"), disk.with_name("cut.img"))))


@pytest.mark.parametrize("name", ["run", "compress", "merge", "equilibria", "plot"])
def test_a_finished_file_survives_a_power_cut(archipel, disk, name):
    words = [disk / word if word.startswith("out.") else word for word in prepared(archipel, name)]
    archipel.call(*words)
    output, = disk.glob("out.*")
    with after_power_cut(disk) as cut:
        assert (cut / output.name).read_bytes() == output.read_bytes()


def test_a_sweep_keeps_its_finished_runs_through_a_power_cut(archipel, disk):
    scenario = archipel.write("endless.yaml", PARTLY_ENDLESS)
    (archipel.folder / "out.h5.resume").symlink_to(disk / "out.h5.resume")
    with running(archipel, "run", scenario, "-o", disk / "out.h5", "--threads", 1) as process:
        wait_until_saved(archipel, process)
        process.send_signal(signal.SIGKILL)
    with after_power_cut(disk) as cut:
        arrays = arrays_in(cut / "out.h5.partial")
        assert set(arrays["status"]) == {1, PENDING}
        assert (arrays["x"][arrays["status"] == 1, 0] == 6).all()
        assert "an unfinished result is here" in archipel.call("run", scenario, "-o", cut / "out.h5", status=2).stderr
