// The kinds of figure. Each throws InputError if the result has nothing for it to show.
#pragma once

#include <archipel/results/contents.hpp>

#include "figures/request.hpp"

namespace archipel::figures {

Figure series_figure(const Sources& sources, const Request& request);
Figure heat_figure(const Sources& sources, const Request& request);
Figure map_figure(const Sources& sources, const Request& request);
Figure phase_figure(const Sources& sources, const Request& request);
Figure cobweb_figure(const Sources& sources, const Request& request);
Figure orbit_figure(const Sources& sources, const Request& request);
Figure maxima_figure(const Sources& sources, const Request& request);
Figure scatter_figure(const Sources& sources, const Request& request);
Figure sweep_figure(const Sources& sources, const Request& request);
Figure distribution_figure(const Sources& sources, const Request& request);
Figure equilibria_figure(const Sources& sources, const Request& request);
Figure bifurcation_figure(const Sources& sources, const Request& request);
Figure structure_figure(const Sources& sources, const Request& request);
Figure elasticities_figure(const Sources& sources, const Request& request);
Figure stage_map_figure(const Sources& sources, const Request& request);

// For a result of `invasion`.
Figure invasion_figure(const Sources& sources, const Request& request);
Figure shares_figure(const Sources& sources, const Request& request);

/// Gives each source the variables that were asked for, or else those of the first role that it has. All must lie
/// along these dimensions.
Sources with_variables(Sources sources, const Request& request, const std::vector<results::Role>& roles,
                       const Dimensions& along = {});

/// Whether the patches have positions, or are cells of a grid.
bool has_places(const ResultReader& file);

/// Narrows `time` to its last value, unless the user has narrowed it.
Sources at_the_end(Sources sources);

/// The swept parameters that have several values in every source and no other job, the one with most values first.
Dimensions free_parameters(const Sources& sources, const Request& request);

[[noreturn]] void refuse_kind(const Source& source, const Request& request, std::string_view cause,
                              std::string_view hint);

}  // namespace archipel::figures
