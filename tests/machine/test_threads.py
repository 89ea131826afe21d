"""The work goes on with the threads that can start."""
import os
import resource
import subprocess

import pytest

from cluster.test_mpi import MPI_PROGRAM, job, mpirun
from command.harness import PROGRAM
from machine.cases import ANALYSES, prepared
from resume.sweeps import PARTLY_ENDLESS, assert_same_bytes, running, wait_until_saved, write_mixed


@pytest.mark.parametrize("allowed, left", [(0, "1 thread"), (1, "1 thread"), (4, "4 threads")])
def test_a_sweep_gives_the_same_file_with_fewer_threads(archipel, imitating, unbroken, allowed, left):
    done = archipel.call("run", write_mixed(archipel), "-o", "out.h5", "--threads", 16, env=imitating(threads=allowed))
    assert f"with {left} instead of 16" in done.stderr and left in done.stdout
    assert_same_bytes(archipel, "out.h5", unbroken)


@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_needs_no_second_thread(archipel, imitating, name):
    done = archipel.call(*prepared(archipel, name), "--threads", 4, env=imitating(threads=0))
    assert "with 1 thread instead of 4" in done.stderr


def test_progress_is_recorded_without_a_second_thread(archipel, imitating):
    scenario = archipel.write("endless.yaml", PARTLY_ENDLESS)
    with running(archipel, "run", scenario, "-o", "out.h5", "--checkpoint-every", 0,
                 env=imitating(threads=0)) as process:
        wait_until_saved(archipel, process)
        assert process.poll() is None


def test_threads_leave_address_space_for_the_work(archipel):
    if "libasan" in subprocess.run(["ldd", PROGRAM], capture_output=True, text=True).stdout:
        pytest.skip("ASan needs more address space than that")
    done = archipel.call(*prepared(archipel, "run"), "--threads", 2000,
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)))
    assert "instead of 2000" in done.stderr and "200 ok" in done.stdout


@pytest.mark.skipif(not MPI_PROGRAM.exists(), reason="the build found no MPI")
def test_ranks_divide_the_cores_of_the_job_and_not_those_of_the_machine(archipel, imitating):
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        pytest.skip("this needs two cores")
    *launch, program = mpirun(2)
    env = imitating(cores=64)
    rank = "env", *(f"{name}={env[name]}" for name in ("LD_PRELOAD", "ASAN_OPTIONS", "SHIM_CORES"))
    done = job(archipel, (*launch, *rank, "taskset", "-c", ",".join(map(str, cores)), program), write_mixed(archipel))
    assert "the first with 1 thread" in done.stdout
