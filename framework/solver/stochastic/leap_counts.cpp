#include "solver/stochastic/leap_counts.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "platform/vector_loops.hpp"
#include "random/counts.hpp"
#include "solver/workload.hpp"

namespace archipel {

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

// A field has the values of a group of lanes side by side, patch after patch. They are read 64 at a time.
void LeapCounts::draw_all(const Runs& runs, const Request& request) {
  const Lanes& lanes = runs.lanes;
  const std::size_t stride = lanes.stride();
  const std::size_t group_size = request.count->rows * stride;
  const std::size_t most_read = word_bits - word_bits % stride;
  const Mask group = ~Mask{0} >> (word_bits - stride);
  const Mask each_row = (~Mask{0} >> (word_bits - most_read)) / group;  // The first lane of each patch.
  const double* const counts = &lanes.at(request.count, 0);

  std::array<std::size_t, most_counts> wanted;
  std::size_t size = 0;
  for (std::size_t lane = 0; lane < lanes.count(); lane += stride) {
    const Mask going = (runs.going() >> lane & group) * each_row;
    if (going == 0) continue;
    const auto start = static_cast<std::size_t>(&lanes.at(request.count, lane) - counts);
    for (std::size_t first = start; first < start + group_size; first += most_read) {
      const Mask asked = not_zero(counts + first, std::min(most_read, start + group_size - first));
      for_each_lane(asked & going, [&](std::size_t i) {
        wanted[size++] = first + i;
        if (size == most_counts) draw_at(lanes, request, std::span(wanted).first(std::exchange(size, 0)));
      });
    }
  }
  if (size > 0) draw_at(lanes, request, std::span(wanted).first(size));
}

void LeapCounts::draw_at(const Lanes& lanes, const Request& request, std::span<const std::size_t> places) {
  double* const counts = &lanes.at(request.count, 0);
  const double* const uniforms = &lanes.at(request.uniform, 0);
  double* const left = request.left ? &lanes.at(*request.left, 0) : nullptr;
  const double* const first = request.left ? left : counts;
  std::array<double, most_counts> drawn;
  std::array<double, most_counts> shares;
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
