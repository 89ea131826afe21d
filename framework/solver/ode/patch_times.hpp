// Patches that keep their own times.
//
// A crossing ends a step. If all patches shared their steps, and each crossed at a time of its own, the work would grow
// as the square of the patches. But where migration is pulsed, the patches are independent between the instants that
// concern them all: pulses, timed events and records. Each then has its own time, steps and switches, and waits for
// the others only at those instants. A turn of the run loop tries one step in every patch that is not waiting.
#pragma once

#include "description/description.hpp"
#include "solver/core/signs.hpp"

namespace archipel {

/// Whether the patches are independent between those instants, and something may happen in one patch alone.
bool keeps_patch_times(const Description& description, Signs& signs);

/// The same measure with sums and extremes over patches taken last, where the order makes no difference.
Expr patch_by_patch(const Expr& measure);

}  // namespace archipel
