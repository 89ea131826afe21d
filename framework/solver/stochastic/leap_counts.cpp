#include "solver/stochastic/leap_counts.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "platform/vector_loops.hpp"
#include "random/counts.hpp"
#include "solver/workload.hpp"

namespace archipel {

namespace {

// Both of these visit the places at which a field is not 0 in a run that is going. They test as many values at a time
// as they can, so the first suits few patches and the second many.

template <class Visit>
void find_patch_by_patch(const Runs& runs, const Expr& field, const Visit& visit) {
  const Lanes& lanes = runs.lanes;
  const std::size_t count = lanes.count();
  const std::size_t stride = lanes.stride();
  const double* const values = &lanes.at(field, 0);
  for (std::size_t patch = 0; patch < field->rows; ++patch) {
    const auto place_in = [&](std::size_t lane) {
      return static_cast<std::size_t>(&lanes.at(field, lane) - values) + patch * stride;
    };
    Mask found = 0;
    for (std::size_t lane = count; lane-- > 0;) found = 2 * found + not_zero(values + place_in(lane), 1);
    for_each_lane(found & runs.going(), [&](std::size_t lane) { visit(place_in(lane)); });
  }
}

/// A field has the values of a group of lanes side by side, patch after patch.
template <class Visit>
void find_group_by_group(const Runs& runs, const Expr& field, const Visit& visit) {
  const Lanes& lanes = runs.lanes;
  const std::size_t stride = lanes.stride();
  const std::size_t most_read = word_bits - word_bits % stride;
  const Mask group = ~Mask{0} >> (word_bits - stride);
  const Mask each_patch = (~Mask{0} >> (word_bits - most_read)) / group;  // A bit for the first lane of each.
  const double* const values = &lanes.at(field, 0);
  for (std::size_t lane = 0; lane < lanes.count(); lane += stride) {
    const Mask going = (runs.going() >> lane & group) * each_patch;
    if (going == 0) continue;
    const auto start = static_cast<std::size_t>(&lanes.at(field, lane) - values);
    const std::size_t end = start + field->rows * stride;
    for (std::size_t first = start; first < end; first += most_read) {
      const Mask found = not_zero(values + first, std::min(most_read, end - first));
      for_each_lane(found & going, [&](std::size_t i) { visit(first + i); });
    }
  }
}

}  // namespace

LeapCounts::LeapCounts(Workspace& workspace)
    : workspace_(workspace), is_in_step_(workspace.description.patches() >= many_patches) {}

// The probability of 0 is at least 1 - mean, and a count is 0 if its uniform number is below that. Among few
// individuals, the kernel settles most counts in this way.
Expr LeapCounts::request(const Expr& argument, const Expr& most_mean, const Draw& draw,
                         const std::optional<Expr>& left) {
  const std::size_t patches = workspace_.description.patches();
  const Request made{workspace_.program.field(patches), workspace_.program.field(patches), left};
  const Expr uniform = workspace_.lowered(draw.uniform());
  requesting_.set(made.count, choose(uniform <= 1.0 - most_mean && argument >= 0.0, 0.0, argument));
  requesting_.set(made.uniform, uniform);
  return requests_.emplace_back(made).count;
}

void LeapCounts::divide(const Expr& state) {
  state_ = state;
  left_.reset();
}

Expr LeapCounts::take_share(const Expr& share, const Draw& draw) {
  if (is_in_step_) {
    Expr count = workspace_.lowered(draw.binomial(left_.value_or(state_), share));
    left_ = left_.value_or(state_) - count;
    return count;
  }
  if (!left_) requesting_.set(left_.emplace(workspace_.program.field(state_->rows)), state_);
  // Above a half it is the failures that are drawn.
  return request(share, choose(share <= 0.5, state_ * share, 1.0), draw, left_);
}

Expr LeapCounts::poisson(const Expr& mean, const Draw& draw) {
  return is_in_step_ ? workspace_.lowered(draw.poisson(mean)) : request(mean, mean, draw, std::nullopt);
}

Block LeapCounts::finish(Block marks) {
  if (is_in_step_) return marks;
  requesting_.marks = std::move(marks.marks);
  request_ = workspace_.program.add(std::move(requesting_));
  return {};
}

void LeapCounts::draw(Runs& runs) const {
  if (is_in_step_) return;
  runs.run(request_, runs.going());
  for (const Request& request : requests_) draw_all(runs, request);
}

void LeapCounts::draw_all(const Runs& runs, const Request& request) {
  std::array<std::size_t, most_counts> wanted;
  std::size_t size = 0;
  const auto want = [&](std::size_t place) {
    wanted[size++] = place;
    if (size == most_counts) draw_at(runs.lanes, request, std::span(wanted).first(std::exchange(size, 0)));
  };
  if (request.count->rows * runs.lanes.stride() < runs.lanes.count()) {
    find_patch_by_patch(runs, request.count, want);
  } else {
    find_group_by_group(runs, request.count, want);
  }
  if (size > 0) draw_at(runs.lanes, request, std::span(wanted).first(size));
}

void LeapCounts::draw_at(const Lanes& lanes, const Request& request, std::span<const std::size_t> places) {
  double* const counts = &lanes.at(request.count, 0);
  const double* const uniforms = &lanes.at(request.uniform, 0);
  double* const left = request.left ? &lanes.at(*request.left, 0) : nullptr;
  const double* const first = request.left ? left : counts;
  std::array<double, most_counts> drawn;
  std::array<double, most_counts> shares{};
  std::array<double, most_counts> u{};
  for (std::size_t i = 0; i < places.size(); ++i) {
    drawn[i] = first[places[i]];
    shares[i] = counts[places[i]];
    u[i] = uniforms[places[i]];
  }
  if (left == nullptr) {
    draw_poisson({drawn.data(), places.size()}, u.data());
  } else {
    draw_binomial({drawn.data(), places.size()}, shares.data(), u.data());
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    counts[places[i]] = drawn[i];
    if (left != nullptr) left[places[i]] -= drawn[i];
  }
}

}  // namespace archipel
