// The command line.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <archipel/error.hpp>
#include <archipel/host.hpp>
#include <archipel/version.hpp>
#include <archipel/words.hpp>
#include <functional>

#include "analysis.hpp"
#include "commands.hpp"
#include "results.hpp"

namespace archipel {
namespace {

/// CLI11's help, without its notes on counts and exclusions.
class Help : public CLI::Formatter {
  std::string make_option_opts(const CLI::Option* option) const override {
    if (option->get_type_size() == 0 || option->get_positional()) return "";
    return " " + option->get_type_name() + (option->get_required() ? " (required)" : "");
  }

  std::string make_option_usage(const CLI::Option* option) const override {
    const std::string name = make_option_name(option, true) + (option->get_items_expected_max() > 1 ? "..." : "");
    return option->get_required() ? name : "[" + name + "]";
  }
};

class CommandLine {
 public:
  CommandLine() {
    app_.formatter(std::make_shared<Help>());
    app_.set_version_flag("--version", "archipel " + version());
    app_.require_subcommand(0, 1);
    app_.footer("Start with 'archipel examples'. 'archipel COMMAND --help' lists a command's options.");
    add_simulation();
    add_analyses();
    add_examples();
    add_results();
  }

  int run(int count, char** words) {
    try {
      app_.parse(count, words);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return app_.exit(error);
      refuse_usage(error, count > 1 ? words[1] : "");
    }
    if (chosen_) return chosen_();
    fmt::print(stderr, "{}", app_.help());
    return bad_input;
  }

 private:
  /// Adds a command, and gives it with the options that it will be called with.
  template <class Options>
  std::pair<CLI::App&, Options&> add(const std::string& name, const std::string& purpose,
                                     int (*function)(const Options&)) {
    const auto options = std::make_shared<Options>();
    CLI::App& command = *app_.add_subcommand(name, purpose);
    command.callback([this, options, function] { chosen_ = [options, function] { return function(*options); }; });
    names_.push_back(name);
    return {command, *options};
  }

  static void add_scenario(CLI::App& command, ScenarioOptions& scenario) {
    command.add_option("scenario", scenario.path, "A YAML file")->required()->type_name("FILE");
    command.add_option("--set", scenario.overrides, "Fix a parameter, and drop its sweep axis")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
  }

  static void add_threads(CLI::App& command, std::size_t& threads) {
    command.add_option("--threads", threads, "How many threads to use; by default one for each core")
        ->check(CLI::Range(1, 4096).description(""))
        ->type_name("N");
  }

  std::pair<CLI::App&, AnalysisOptions&> add_analysis(const std::string& name, const std::string& purpose,
                                                      int (*function)(const AnalysisOptions&)) {
    const auto [command, options] = add(name, purpose, function);
    add_scenario(command, options.scenario);
    add_output(command, options.output, "Also write a result, for 'plot'");
    add_threads(command, options.threads);
    command.add_flag("--json", options.json, "Print JSON instead of a table");
    if (name != "threshold")
      command.add_option("--period", options.period, "The period of the forcing, if the equations change with t")
          ->type_name("T");
    if (name == "equilibria" || name == "bifurcations")
      command.add_option("--cycle", options.cycle, "Look for cycles of this many steps or periods")
          ->check(CLI::Range(1, 1024).description(""))
          ->type_name("N");
    if (name == "threshold" || name == "bifurcations")
      command.add_option("--vary", options.varied, "A parameter and its range")
          ->required()
          ->type_name("NAME=FROM:TO")
          ->allow_extra_args(false);
    return {command, options};
  }

  void add_analyses() {
    add_analysis("equilibria", "Find equilibria, cycles and periodic solutions, and their stability",
                 equilibria_command);
    const auto [bifurcations, diagram] = add_analysis(
        "bifurcations", "Follow them in one parameter, or their special points in two", bifurcations_command);
    bifurcations.add_option("--seconds", diagram.seconds, "Stop after so long, and give what has been found")
        ->type_name("N");
    const auto [threshold, options] =
        add_analysis("threshold", "Find where a yes/no measure flips, by simulation", threshold_command);
    threshold.add_option("--measure", options.measure, "The yes/no measure")->required()->type_name("NAME");
    add_analysis("demography", "Give the growth factor, structure and sensitivities of a matrix model",
                 demography_command);
    const auto [invasion, invasion_options] =
        add_analysis("invasion", "Give R0, the growth rate when rare and each patch's share", invasion_command);
    invasion.add_option("--of", invasion_options.invaders, "The invading states, such as E,I")
        ->required()
        ->delimiter(',')
        ->type_name("STATES")
        ->allow_extra_args(false);
    invasion.add_flag("--hold", invasion_options.hold, "Hold the other states at their initial values");
  }

  void add_long_sweeps(CLI::App& run, RunOptions& options) {
    run.add_flag("--resume", options.settings.resume, "Go on with that result, or begin it if there is none");
    run.add_option("--checkpoint-every", options.settings.checkpoint_seconds,
                   "How often a long run is saved half-way; by default 60")
        ->check(CLI::Range(0.0, 1e9).description(""))
        ->type_name("SECONDS");
    run.add_option("--shard", options.shard, "Do part I of N, for 'archipel merge' to join")->type_name("I/N");
    run.add_flag("--compress", options.settings.compress, "Compress the result once it is whole");

    const auto [merge, merge_options] = add("merge", "Join the shards of a sweep", merge_command);
    merge.add_option("shards", merge_options.parts, "All of them, in any order")->required()->type_name("FILE");
    add_output(merge, merge_options.output, "The result");
    merge.get_option("--output")->required();
    merge.add_flag("--compress", merge_options.compress, "Compress the result");
  }

  void add_simulation() {
    const auto [run, run_options] = add("run", "Run a scenario and write its result", run_command);
    add_scenario(run, run_options.scenario);
    add_output(run, run_options.output, "The result; by default the scenario's name with .h5, in the current folder");
    add_threads(run, run_options.settings.threads);
    add_long_sweeps(run, run_options);

    const auto [check, check_options] =
        add("check", "Check a scenario, and print it as it is understood", check_command);
    add_scenario(check, check_options);

    const auto [models, name] = add("models", "List the library of models, or print one", models_command);
    models.add_option("name", name, "A model")->type_name("NAME");
  }

  void add_examples() {
    const auto [examples, name] =
        add("examples", "List the example scenarios, or copy one to start from", examples_command);
    examples.add_option("name", name, "An example")->type_name("NAME");
  }

  void add_results() {
    declare(add("show", "Say what a result holds", show_command));
    declare(add("export", "Write a result as CSV, or as a map for a GIS", export_command));
    declare(add("summarise", "Print the mean, spread and quantiles along dimensions, as CSV", summarise_command));
    declare(add("plot", "Draw a result, or several over each other", plot_command));
    declare(add("report", "Write a web page about a result", report_command));
  }

  [[noreturn]] void refuse_usage(const CLI::ParseError& error, const std::string& first) {
    if (std::ranges::count(names_, first) > 0)
      throw InputError(error.what(), fmt::format("See 'archipel {} --help'.", first));
    const bool is_file = first.ends_with(".yaml") || first.ends_with(".yml");
    throw InputError(fmt::format("unknown command '{}'", first),
                     is_file ? fmt::format("To run it, type 'archipel run {}'.", first)
                             : fmt::format("{}See 'archipel --help'.", did_you_mean(first, names_)));
  }

  CLI::App app_{"Archipel: populations that grow in patches and move along a graph, continuously or in pulses.",
                "archipel"};
  std::vector<std::string> names_;
  std::function<int()> chosen_;
};

int print_error(const char* message, int status) {
  std::fputs(message, stderr);
  std::fputc('\n', stderr);
  return status;
}

}  // namespace
}  // namespace archipel

int main(int count, char** words) {
  using namespace archipel;  // NOLINT(google-build-using-namespace)
  host::survive_file_size_limit();
  host::end_on_interrupt();
  use_command_names();
  try {
    const int status = CommandLine().run(count, words);
    return host::finish_standard_output() ? status : print_error("cannot write to standard output", machine_failed);
  } catch (const InputError& error) {
    return print_error(error.what(), bad_input);
  } catch (const Cancelled& cancelled) {
    if (cancelled.can_resume()) print_error(cancelled.what(), done);
    constexpr int terminated = 15;  // The number of SIGTERM stands for a signal that only another rank has had.
    return print_error("interrupted",
                       128 + (host::InterruptGuard::signal() != 0 ? host::InterruptGuard::signal() : terminated));
  } catch (const std::bad_alloc&) {
    return print_error("there is not enough memory for this", machine_failed);
  } catch (const std::exception& error) {
    return print_error(error.what(), machine_failed);
  }
}
