#pragma once

#include <archipel/plot.hpp>
#include <string>

#include "figures/page/page.hpp"

namespace archipel::figures {

using Format = ImageFormat;

/// All that gnuplot needs to write the page to its standard output, data included.
std::string script_of(const Page& page, Format format, double dpi);

/// What gnuplot writes for a script. Throws MachineError if it is not installed, or fails.
std::string run_gnuplot(const std::string& script);

}  // namespace archipel::figures
