#pragma once

#include <archipel/analysis.hpp>
#include <archipel/invasion.hpp>
#include <optional>
#include <string>
#include <vector>

#include "commands.hpp"

namespace archipel {

struct AnalysisOptions {
  ScenarioOptions scenario;
  OutputOptions output;
  std::size_t threads = 0;
  std::size_t cycle = 1;
  std::string period;
  std::vector<std::string> varied;
  std::string measure;
  std::vector<std::string> invaders;
  bool hold = false;
  std::optional<double> seconds;
  bool json = false;
};

int equilibria_command(const AnalysisOptions& options);
int bifurcations_command(const AnalysisOptions& options);
int threshold_command(const AnalysisOptions& options);
int demography_command(const AnalysisOptions& options);
int invasion_command(const AnalysisOptions& options);

// analysis_tables.cpp

void print_table(const Equilibria& found);
void print_table(const Bifurcations& found);
void print_table(const Thresholds& found);
void print_table(const Demography& found);
void print_table(const Invasions& found);

// analysis_json.cpp

void print_json(const Equilibria& found);
void print_json(const Bifurcations& found);
void print_json(const Thresholds& found);
void print_json(const Demography& found);
void print_json(const Invasions& found);

}  // namespace archipel
