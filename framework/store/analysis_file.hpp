// The results of the analyses, with labelled dimensions, in a file or in memory.
#pragma once

#include <archipel/analysis.hpp>
#include <archipel/invasion.hpp>

#include "description/description.hpp"
#include "store/dataset.hpp"

namespace archipel {

/// The attribute `options`: what it takes beside the scenario to repeat an analysis, as the words of the command, one
/// to a line.
Attribute options_attribute(const std::vector<Varied>& varied, const std::string& measure,
                            const std::vector<std::string>& invaders, const AnalysisSettings& settings);

void write_analysis(DatasetWriter& file, const Description& description, const Equilibria& found);
void write_analysis(DatasetWriter& file, const Description& description, const Bifurcations& found);
void write_analysis(DatasetWriter& file, Description description, const Thresholds& found);
void write_analysis(DatasetWriter& file, const Description& description, const Demography& found);
void write_analysis(DatasetWriter& file, const Description& description, const Invasions& found);

}  // namespace archipel
