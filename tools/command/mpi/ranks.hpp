#pragma once

#include "../progress.hpp"
#include "../run.hpp"
#include "messages.hpp"

namespace archipel {

/// Rank 0. It briefs the others, serves them from a thread, and computes like them meanwhile. What stops any rank stops
/// all, and is thrown here.
Summary lead(const World& world, const Work& work);

/// Any other rank. It prints nothing.
void follow(const RunOptions& options, const Progress& signals);

}  // namespace archipel
