// The commands that read a result.
#pragma once

#include <archipel/plot.hpp>
#include <archipel/tables.hpp>
#include <string>
#include <vector>

#include "commands.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace archipel {

void add_output(CLI::App& command, OutputOptions& output, const std::string& what);

struct ShowOptions {
  std::string path;
  bool scenario = false;
};

struct TableOptions {
  std::string path;
  TableSettings settings;
};

struct ExportOptions {
  TableOptions table;
  OutputOptions output;
};

struct SummariseOptions {
  TableOptions table;
  std::vector<std::string> over;
  std::vector<std::string> quantiles;
};

struct PlotOptions {
  std::vector<std::string> paths;

  OutputOptions output;
  PlotSettings settings;
  std::string x_range;
  std::string y_range;
  std::string colour_range;

  std::string size;
};

struct ReportOptions {
  std::string path;
  OutputOptions output;
};

// Each tells the command line about a command's options.
void declare(std::pair<CLI::App&, ShowOptions&> declared);
void declare(std::pair<CLI::App&, ExportOptions&> declared);
void declare(std::pair<CLI::App&, SummariseOptions&> declared);
void declare(std::pair<CLI::App&, PlotOptions&> declared);
void declare(std::pair<CLI::App&, ReportOptions&> declared);

int show_command(const ShowOptions& options);
int export_command(const ExportOptions& options);
int summarise_command(const SummariseOptions& options);
int plot_command(const PlotOptions& options);
int report_command(const ReportOptions& options);

}  // namespace archipel
