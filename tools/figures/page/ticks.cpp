#include "figures/page/ticks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "figures/page/date_ticks.hpp"

namespace archipel::figures {
namespace {

int decade_of(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9)); }

std::string power_text(int exponent) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : raised.at(static_cast<std::size_t>(c - '0'));
  return text;
}

bool is_plain(double size) { return size >= 0.999e-4 && size < 1e6; }

std::string tick_text(double value, double step, bool plain) {
  if (value == 0) return "0";
  const std::string sign = value < 0 ? "−" : "";
  if (plain) return fmt::format("{}{:.{}f}", sign, std::abs(value), std::max(-decade_of(step), 0));
  const std::string digits = fmt::format("{:.10g}", std::abs(value) / std::pow(10.0, decade_of(value)));
  return sign + (digits == "1" ? "" : digits + "×") + power_text(decade_of(value));
}

std::vector<Tick> even_ticks(const Limits& range, double most, bool is_whole) {
  const double step = std::max(round_step((range.high - range.low) / most), is_whole ? 1.0 : 0.0);
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const bool plain = is_plain(size) || (size > 1 && size < 1e9 && size > 100 * step);  // As on a map in metres.
  std::vector<Tick> ticks;
  for (auto k = std::llround(std::ceil(range.low / step - 1e-9));; ++k) {
    const double value = static_cast<double>(k) * step;
    if (!(value <= range.high + 1e-9 * step)) return ticks;
    ticks.push_back({std::clamp(value, range.low, range.high), tick_text(value, step, plain)});
  }
}

std::vector<Tick> log_ticks(const Limits& range, double most) {
  const double decades = std::log10(range.high) - std::log10(range.low);
  if (decades < 0.8) return even_ticks(range, most, false);
  const auto every = static_cast<int>(std::max(round_step(decades / most), 1.0));
  const bool plain = is_plain(range.low * 10) && is_plain(range.high * 10);
  std::vector<Tick> ticks;
  for (int decade = decade_of(range.low); decade <= decade_of(range.high); ++decade) {
    for (int digit = 1; digit < (decades < 8 ? 10 : 2); ++digit) {
      const double value = digit * std::pow(10.0, decade);
      const bool is_named =
          digit == 1 ? decade % every == 0 : (digit == 2 || digit == 5) && decades < std::max(most / 3, 1.5);
      if (value < range.low * (1 - 1e-9) || value > range.high * (1 + 1e-9) || (!is_named && decades >= 8)) continue;
      ticks.push_back({value, is_named ? tick_text(value, value, plain) : ""});
    }
  }
  return ticks;
}

}  // namespace

std::string power_of_ten_text(int exponent) {
  const double value = std::pow(10.0, exponent);
  return tick_text(value, value, is_plain(value));
}

double round_step(double least) {
  const double unit = std::pow(10.0, decade_of(least));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * unit >= least * (1 - 1e-9)) return factor * unit;
  }
  return 10 * unit;
}

std::vector<Tick> ticks_of(const Scale& scale, double most) {
  most = std::max(most, 3.0);
  if (scale.is_hidden) return {};
  if (scale.calendar) {
    std::vector<Tick> dates = date_ticks(*scale.calendar, scale.range, most);
    if (!dates.empty()) return dates;
  }
  std::vector<Tick> ticks;
  if (scale.names.empty()) {
    const Limits range{scale.range.low / scale.tick_unit, scale.range.high / scale.tick_unit};
    ticks = scale.is_log ? log_ticks(range, most) : even_ticks(range, most, scale.is_whole);
    for (Tick& tick : ticks) tick.at *= scale.tick_unit;
    return ticks;
  }
  const auto every = static_cast<std::size_t>(std::ceil(static_cast<double>(scale.names.size()) / most));
  for (std::size_t i = 0; i < scale.names.size(); i += every) ticks.push_back(scale.names[i]);
  return ticks;
}

}  // namespace archipel::figures
