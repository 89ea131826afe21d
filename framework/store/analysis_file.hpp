// The results of the analyses, as files with labelled dimensions.
#pragma once

#include <archipel/analysis.hpp>
#include <filesystem>

#include "description/description.hpp"

namespace archipel {

/// Where an analysis goes, and what it takes beside the scenario to repeat it, one word to a line.
struct AnalysisFile {
  std::filesystem::path path;
  std::string options;
};

void write_analysis(const AnalysisFile& target, const Description& description, const Equilibria& found);
void write_analysis(const AnalysisFile& target, const Description& description, const Bifurcations& found);
void write_analysis(const AnalysisFile& target, Description description, const Thresholds& found);
void write_analysis(const AnalysisFile& target, const Description& description, const Demography& found);

}  // namespace archipel
