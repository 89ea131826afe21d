#pragma once

#include <archipel/results/view.hpp>
#include <string>
#include <vector>

namespace archipel::results {

/// Keeps what the conditions name. Each is NAME=VALUE, NAME=A,B,C or NAME=LOW:HIGH, where NAME is a dimension or a
/// variable along one. Conditions on one name add up, and those on different names must all hold. In a result with a
/// calendar, a time may be a date.
View narrowed(View view, const std::vector<std::string>& conditions);

/// The NAME of a condition.
std::string subject_of(const std::string& condition);

}  // namespace archipel::results
