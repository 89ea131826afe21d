"""Times Archipel beside other ways of doing the same work.

A time is the wall time of a whole process, start-up and the result file included. The programs take turns, and each
keeps its best. A time counts only if 99% of the final values lie within 10 x rtol of those of the hand-written program.
All programs use every core that they are allowed; `taskset` narrows that.

The smooth sweeps also meet heyoka, if it is installed in the build folder or in the one that ARCHIPEL_HEYOKA names:

  micromamba create -p build/heyoka -c conda-forge heyoka=7.9 gxx=14 libboost-devel tbb-devel
"""
