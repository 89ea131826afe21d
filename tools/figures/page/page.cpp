#include "figures/page/page.hpp"

#include <algorithm>
#include <archipel/caller.hpp>
#include <archipel/error.hpp>
#include <archipel/words.hpp>
#include <cmath>

#include "figures/colours.hpp"
#include "figures/page/lettering.hpp"
#include "figures/page/placing.hpp"
#include "figures/page/scales.hpp"
#include "figures/page/ticks.hpp"

namespace archipel::figures {
namespace {

constexpr double page_margin = 10;
constexpr double line_height = 20;
constexpr double bar_gap = 14;
constexpr double bar_width = 13;
constexpr double longest_name = 130;

double widest(const std::vector<Tick>& ticks) {
  double width = 0;
  for (const Tick& tick : ticks) width = std::max(width, width_of(tick.text));
  return width;
}

/// One number alone does not show a scale, so the ticks are crowded a little if that gives a second.
std::vector<Tick> upright_ticks(const Scale& scale, double height) {
  constexpr double least_room = 3;  // In ticks.
  const double room = std::max(height / (scale.names.empty() ? 36 : 16), least_room);
  std::vector<Tick> ticks;
  for (const double crowding : {1.0, 1.5, 2.0, 3.0}) {
    ticks = ticks_of(scale, crowding * room);
    if (std::ranges::count_if(ticks, [](const Tick& tick) { return !tick.text.empty(); }) > 1) break;
  }
  return ticks;
}

double span_of(const Scale& scale) { return scale.place(scale.range.high) - scale.place(scale.range.low); }

/// Height over width, or 0 if it is free.
double shape_of(const Panel& panel) {
  return panel.y_unit == 0 ? 0 : std::clamp(panel.y_unit * span_of(panel.y) / span_of(panel.x), 0.08, 12.0);
}

class Layout {
 public:
  Layout(Figure figure, const std::optional<Point>& size) : figure_(std::move(figure)) {
    const std::size_t count = figure_.panels.size();
    columns_ = figure_.columns > 0 ? figure_.columns
               : count == 4        ? 2
               : count <= 9        ? std::min<std::size_t>(count, 3)
                                   : 4;
    page_.width = size ? size->x : 440 + 220 * static_cast<double>(columns_);
    const std::size_t rows = (count + columns_ - 1) / columns_;
    const double top = add_heading();
    Inset legend = legend_of(figure_.legend, page_.width);
    const double room = size ? (size->y - top - legend.box.height - page_margin) / static_cast<double>(rows) : missing;
    measure(room);
    for (std::size_t i = 0; i < count; ++i) add_panel(i, top);
    legend.box.top = top + static_cast<double>(rows) * cell_height();
    page_.height = std::round(legend.box.top + legend.box.height + page_margin);
    if (!figure_.legend.empty()) page_.insets.push_back(std::move(legend));
  }

  Page take() { return std::move(page_); }

 private:
  double add_heading() {
    double top = page_margin;
    const auto add = [&](const std::string& text, double size, Colour colour) {
      for (const std::string& part : wrapped(text, page_.width - 2 * page_margin, size)) {
        page_.captions.push_back({part, {page_.width / 2, top + 0.7 * size}, size, false, colour});
        top += 1.4 * size;
      }
    };
    add(figure_.title, 15, black);
    add(joined(figure_.notes, ". "), 12, grey);
    return top;
  }

  /// Neighbours with one colour scale share the bar at the end of their row.
  [[nodiscard]] bool has_bar(std::size_t i) const {
    const std::vector<Panel>& panels = figure_.panels;
    return !panels[i].colour.label.empty() && (ends_row(i) || panels[i + 1].colour.label != panels[i].colour.label);
  }
  [[nodiscard]] bool ends_row(std::size_t i) const { return (i + 1) % columns_ == 0 || i + 1 == figure_.panels.size(); }
  [[nodiscard]] double cell_height() const { return above_ + height_ + below_; }

  [[nodiscard]] bool slants(const Scale& x) const {
    return widest(x.names) > 45 && (widest(x.names) + 8) * static_cast<double>(x.names.size()) > width_;
  }

  /// Margins depend on the ticks and ticks on the room that is left, so this goes round twice.
  void measure(double room) {
    for (int round = 0; round < 2; ++round) {
      for (std::size_t i = 0; i < figure_.panels.size(); ++i) make_room_for(i);
      const auto columns = static_cast<double>(columns_);
      width_ = (page_.width - 2 * page_margin - columns * left_ - (columns - 1) * between_ - right_) / columns;
      const double shape = shape_of(figure_.panels.front());
      const double tallest = figure_.panels.size() == 1 ? 440 : 300;
      height_ = !std::isnan(room) ? room - above_ - below_
                                  : std::min(width_ * (shape > 0       ? shape
                                                       : columns_ == 1 ? 0.58
                                                                       : 0.72),
                                             tallest);
      if (width_ < 30 || (height_ < 30 && !std::isnan(room)))
        throw InputError(setting_name("size") + ": this leaves no room for the panels",
                         "Make it larger, or draw fewer with " + setting_name("where") + ".");
    }
  }

  void make_room_for(std::size_t i) {
    const Panel& panel = figure_.panels[i];
    if (!panel.title.empty()) above_ = line_height + 6;
    if (!panel.y.is_hidden) left_ = std::max(left_, line_height + 10 + widest(upright_ticks(panel.y, height_)));
    if (!panel.x.is_hidden)
      below_ = std::max(below_, 2 * line_height + 8 + (slants(panel.x) ? 0.7 * widest(panel.x.names) : 0));
    double& side = ends_row(i) ? right_ : between_;
    if (has_bar(i))
      side = std::max(side, bar_gap + bar_width + widest(upright_ticks(panel.colour, height_)) + line_height + 10);
  }

  [[nodiscard]] Box box_of(std::size_t i, double top) const {
    const double shape = shape_of(figure_.panels[i]);
    const double width = shape > 0 ? std::min(width_, height_ / shape) : width_;
    const double height = shape > 0 ? width * shape : height_;
    const std::size_t row = i / columns_;
    return {std::round(page_margin + left_ + static_cast<double>(i % columns_) * (left_ + width_ + between_) +
                       (width_ - width) / 2),
            std::round(top + above_ + static_cast<double>(row) * cell_height() + (height_ - height) / 2),
            std::round(width), std::round(height)};
  }

  void add_caption(const std::string& text, const Point& at, double room, bool is_upright = false) {
    if (!text.empty()) page_.captions.push_back({shortened(text, room), at, text_size, is_upright});
  }

  void add_panel(std::size_t i, double top) {
    const Box box = box_of(i, top);
    if (has_bar(i)) add_bar(figure_.panels[i].colour, box);
    Inset inset{std::move(figure_.panels[i]), box};
    space_symbols(inset.panel, box);
    place_texts(inset.panel, box);
    const Panel& panel = inset.panel;
    inset.slants_x_ticks = slants(panel.x);
    const double tick_width = widest(ticks_of(panel.x, box.width / 50)) + (panel.x.names.empty() ? 16 : 8);
    inset.x_ticks = ticks_of(
        panel.x,
        box.width / (inset.slants_x_ticks ? line_height : std::max(tick_width, panel.x.names.empty() ? 44.0 : 0)));
    if (panel.x.calendar && !inset.x_ticks.empty()) {  // A date is wider than the margin beside the last panel.
      const Tick& last = inset.x_ticks.back();
      const double centre = box.left + box.width * (last.at - panel.x.range.low) / span_of(panel.x);
      if (centre + width_of(last.text) / 2 > page_.width) inset.x_ticks.pop_back();
    }
    inset.y_ticks = upright_ticks(panel.y, box.height);
    const Point middle{box.left + box.width / 2, box.top + box.height / 2};
    add_caption(panel.title, {middle.x, box.top - 12}, width_ + left_);
    add_caption(panel.x.label, {middle.x, box.top + box.height + below_ - 15}, width_ + left_);
    add_caption(panel.y.label, {box.left - left_ + 8, middle.y}, cell_height(), true);
    page_.insets.push_back(std::move(inset));
  }

  void add_bar(const Scale& scale, const Box& beside) {
    constexpr std::size_t steps = 256;
    const double height = std::max(beside.height, std::min(cell_height(), 70.0));
    Inset bar{
        .box = {beside.left + beside.width + bar_gap, beside.top + (beside.height - height) / 2, bar_width, height},
        .y_ticks = upright_ticks(scale, height),
        .is_bar = true};
    bar.panel.x.range = {0, 1};
    bar.panel.y = scale;
    Mark image{.shape = Shape::image, .points = {{0, scale.range.low}, {1, scale.range.high}}, .columns = 1};
    for (std::size_t i = 0; i < steps; ++i) image.colours.push_back(gradient(static_cast<double>(i) / (steps - 1)));
    bar.panel.marks.push_back(std::move(image));
    add_caption(scale.label, {bar.box.left + bar_width + widest(bar.y_ticks) + line_height, bar.box.top + height / 2},
                cell_height(), true);
    page_.insets.push_back(std::move(bar));
  }

  Figure figure_;
  Page page_;
  std::size_t columns_ = 1;
  // Of each panel, and the margins around it.
  double width_ = 1000;
  double height_ = 250;
  double left_ = 0;
  double between_ = 16;
  double right_ = 16;
  double above_ = 10;
  double below_ = 10;
};

}  // namespace

Page page_of(Figure figure, const std::optional<Point>& size) {
  resolve_scales(figure);
  for (Panel& panel : figure.panels) {
    for (Scale* scale : {&panel.x, &panel.y, &panel.colour}) {
      if (!scale->caption.empty()) scale->label = scale->caption;
      for (Tick& name : scale->names) name.text = shortened(name.text, longest_name);
    }
  }
  return Layout(std::move(figure), size).take();
}

}  // namespace archipel::figures
