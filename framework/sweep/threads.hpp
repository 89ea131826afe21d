#pragma once

#include <archipel/caller.hpp>
#include <cstddef>
#include <functional>

namespace archipel {

/// That many, or for 0 one for each core.
std::size_t thread_count(std::size_t wanted);

/// Does the work with that many threads at its disposal, or with a warning and as many as can start. All compiling and
/// running must happen within it: elsewhere oneTBB starts threads of its own, and aborts if it cannot.
void with_threads(std::size_t threads, const std::function<void()>& work, const Warn& warn = {});

/// Within `with_threads`: how many there are.
std::size_t threads_at_hand();

/// Calls work(0) to work(count - 1) side by side.
void side_by_side(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace archipel
