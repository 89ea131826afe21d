// The results of the analyses, as files with labelled dimensions.
#pragma once

#include <archipel/analysis.hpp>
#include <filesystem>

#include "scenario/description.hpp"

namespace archipel {

void write_analysis(const std::filesystem::path& path, const Description& description, const Equilibria& found);
void write_analysis(const std::filesystem::path& path, const Description& description, const Bifurcations& found);
void write_analysis(const std::filesystem::path& path, Description description, const Thresholds& found);
void write_analysis(const std::filesystem::path& path, const Description& description, const Demography& found);

}  // namespace archipel
