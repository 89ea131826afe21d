// Build a scenario in code, run it, and take its results in memory or in a file.
#pragma once

#include <archipel/compiled.hpp>
#include <archipel/run.hpp>
#include <archipel/scenario.hpp>
