"""A real file system fills up: a small one in memory, which only the test's own processes can see."""
import subprocess

import pytest

from command.harness import HANG, PROGRAM
from resume.sweeps import assert_same_bytes, write_mixed

PRIVATELY = ("unshare", "--mount", "--map-root-user", "bash", "-c")
MOUNT = "mount -t tmpfs -o size=2m none disk"

# The program is held still while the disk is filled, and replacing a ledger frees room, so it is filled to the end.
FILL_AND_RESUME = f"""
set -e
{MOUNT}
run=("$0" run "$1" -o disk/out.h5 --resume --threads 1)
"${{run[@]}}" 2>first.txt &
until [[ -e disk/out.h5.resume/ledger ]]; do kill -0 $!; sleep 0.002; done
kill -STOP $!
cat /dev/zero >>disk/filler || true
kill -CONT $!
while kill -0 $!; do cat /dev/zero >>disk/filler || true; done
wait $! || echo "status $?" >>first.txt
"${{run[@]}}" 2>second.txt || echo "status $?" >>second.txt
rm disk/filler
"${{run[@]}}"
cp -r disk/* .
"""


def test_a_sweep_goes_on_once_there_is_room_again(archipel, unbroken):
    (archipel.folder / "disk").mkdir()
    if subprocess.run([*PRIVATELY, MOUNT], cwd=archipel.folder, capture_output=True).returncode != 0:
        pytest.skip("this user may not mount a file system")
    done = subprocess.run([*PRIVATELY, FILL_AND_RESUME, PROGRAM, write_mixed(archipel)], cwd=archipel.folder,
                          capture_output=True, encoding="utf-8", timeout=HANG)
    assert done.returncode == 0, done.stderr
    first, second = ((archipel.folder / name).read_text() for name in ("first.txt", "second.txt"))
    assert "No space left" in first and "--resume" in first and first.endswith("status 1\n")
    assert "No space left" in second and second.endswith("status 1\n")
    assert "resumed" in done.stdout
    assert_same_bytes(archipel, "out.h5", unbroken)
