#include "solver/stochastic/channels.hpp"

#include "expression/calculus.hpp"
#include "solver/core/thresholds.hpp"

namespace archipel {
namespace {

void add_migration(Workspace& workspace, const Migration& migration, std::vector<Channel>& channels) {
  const Description& description = workspace.description;
  const auto routes = std::make_shared<const LaneRoutes>(workspace, *migration.links);
  const Diagnostic undefined{migration.label + " has a rate that is negative or not a number",
                             "Its rate and immigration must be 0 or more, and its survival from 0 to 1."};
  for (const Movement& movement : migration.movements) {
    const Expr leaving = migration.total(movement) * description.dynamics.states[movement.state].symbol;
    channels.push_back({leaving * movement.survival, {{movement.state, -1}}, routes, undefined, movement.counter});
    channels.push_back({leaving * (1.0 - movement.survival), {{movement.state, -1}}, nullptr, undefined});
    channels.push_back({movement.immigration, {{movement.state, 1}}, nullptr, undefined});
    if (movement.counter) channels.back().changes.push_back({*movement.counter, 1});
  }
}

Expr possible_rate(const Workspace& workspace, const Channel& channel, Signs& signs) {
  const Expr& rate = channel.rate;
  Expr is_short;
  for (const auto& [state, amount] : channel.changes) {
    if (amount < 0 && workspace.description.is_bounded(state))
      is_short = is_short || workspace.description.dynamics.states[state].symbol < -amount;
  }
  if (signs.is_never_negative(rate)) return choose(is_short, 0.0, rate);
  return choose(is_short, 0.0,
                choose(rate < -negative_rounding_share * magnitude(rate), not_a_number, greater(0.0, rate)));
}

}  // namespace

std::vector<Channel> channels_of(Workspace& workspace, Switches& switches, Signs& signs) {
  const Description& description = workspace.description;
  std::vector<Channel> channels;
  for (const Flow& flow : description.dynamics.flows) {
    channels.push_back({flow.rate,
                        flow.changes,
                        nullptr,
                        {flow.label + " has a rate that is negative or not a number",
                         "Individuals cannot flow backwards: write r*x*(1 - x/K) as births at r*x and deaths at "
                         "r*x^2/K. For a patch that may be empty, write if(N > 0, I/N, 0)."}});
  }
  for (const Migration& migration : description.migration) {
    if (!migration.pulses) add_migration(workspace, migration, channels);
  }
  std::erase_if(channels, [](const Channel& channel) { return channel.rate == 0.0; });
  for (Channel& channel : channels) channel.rate = switches.frozen(possible_rate(workspace, channel, signs));
  return channels;
}

}  // namespace archipel
