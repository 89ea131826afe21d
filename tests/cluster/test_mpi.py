"""Real MPI jobs, on this machine's shared memory and loopback."""
import contextlib
import os
import signal
import subprocess
from pathlib import Path

import pytest

from command.harness import HANG, PROGRAM
from resume.sweeps import PARTLY_ENDLESS, PENDING, arrays_in, assert_same_bytes, stop, write_mixed

MPI_PROGRAM = PROGRAM.with_name("archipel-mpi")
pytestmark = pytest.mark.skipif(not MPI_PROGRAM.exists(), reason="the build found no MPI")


def mpirun(ranks, transport="vader"):
    settings = {"pml": "ob1", "btl": f"self,{transport}", "btl_tcp_if_include": "lo", "oob_tcp_if_include": "lo",
                "plm": "isolated", "odls_base_sigkill_timeout": "0"}
    return ("mpirun", "-n", str(ranks), "--oversubscribe", "--bind-to", "none",
            *(["--allow-run-as-root"] if os.geteuid() == 0 else []),
            *(word for setting in settings.items() for word in ("--mca", *setting)), MPI_PROGRAM)


def job(archipel, launch, *words, status=0):
    done = subprocess.run([*launch, "run", *words, "-o", "out.h5"], cwd=archipel.folder, capture_output=True,
                          encoding="utf-8", timeout=HANG)
    assert done.returncode == status, done.stderr
    return done


def process_of(rank):
    def find(launcher):
        children = subprocess.run(["pgrep", "-P", str(launcher.pid)], capture_output=True, text=True).stdout.split()
        for child in children:
            with contextlib.suppress(FileNotFoundError):
                if f"OMPI_COMM_WORLD_RANK={rank}".encode() in Path(f"/proc/{child}/environ").read_bytes().split(b"\0"):
                    return int(child)
        raise ProcessLookupError
    return find


@pytest.mark.parametrize("ranks, transport, threads", [(1, "vader", "2"), (3, "vader", "2"), (2, "tcp", "1")])
def test_ranks_give_the_file_of_one_process(archipel, unbroken, ranks, transport, threads):
    done = job(archipel, mpirun(ranks, transport), write_mixed(archipel), "--threads", threads)
    assert done.stdout.count("result") == 1 and done.stderr.count("warning") == 1
    assert_same_bytes(archipel, "out.h5", unbroken)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_job_resumes_after_a_rank_is_killed(archipel, unbroken, rank):
    scenario = write_mixed(archipel)
    stop(archipel, scenario, "--threads", 1, "--checkpoint-every", 0, saved="*.checkpoint", program=mpirun(2),
         victim=process_of(rank))
    assert "resumed" in job(archipel, mpirun(3), scenario, "--resume").stdout
    assert_same_bytes(archipel, "out.h5", unbroken)


def test_a_signal_to_any_rank_leaves_a_file_that_opens(archipel):
    scenario = archipel.write("endless.yaml", PARTLY_ENDLESS.replace("count: 8", "count: 1000"))
    stop(archipel, scenario, "--threads", 1, number=signal.SIGTERM, program=mpirun(3), victim=process_of(2))
    assert set(arrays_in(archipel.folder / "out.h5")["status"]) == {1, PENDING}


def test_bad_input_is_reported_once(archipel):
    done = job(archipel, mpirun(3), archipel.write("bad.yaml", PARTLY_ENDLESS.replace("x: 6", "x: six")), status=2)
    assert done.stderr.count("unknown name") == 1
    assert archipel.files() == ["bad.yaml"]


def test_the_plain_program_does_not_link_mpi():
    assert "libmpi" not in subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=True).stdout
