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
  return panel.y_unit == 0
             ? 0
             : std::clamp(panel.y_unit * span_of(panel.y) / span_of(panel.x), narrowest_map, 1 / narrowest_map);
}

bool are_alike(const Scale& a, const Scale& b) {
  return a.label == b.label && a.is_log == b.is_log && a.range.low == b.range.low && a.range.high == b.range.high &&
         a.names == b.names;
}

/// The panels from one to another, which share a colour bar.
struct BarGroup {
  std::size_t first;
  std::size_t last;
};

class Layout {
 public:
  Layout(Figure figure, const std::optional<Point>& size) : figure_(std::move(figure)) {
    const std::size_t count = figure_.panels.size();
    columns_ = figure_.columns > 0 ? figure_.columns
               : count == 4        ? 2
               : count <= 9        ? std::min<std::size_t>(count, 3)
                                   : 4;
    page_.width = size ? size->x : 440 + 220 * static_cast<double>(columns_);
    rows_ = (count + columns_ - 1) / columns_;
    find_what_is_shared();
    top_ = add_heading();
    Inset legend = legend_of(figure_.legend, page_.width);
    const double foot = legend.box.height + (has_scale_bar() ? line_height : 0) + page_margin;
    measure(size ? size->y - top_ - foot : missing);
    legend.box.top = top_ + static_cast<double>(rows_) * cell_height() + below_ - gap_below();
    if (has_scale_bar()) {
      Inset& bar = page_.insets.emplace_back(scale_bar_of(figure_.panels.front(), box_of(0), page_.width));
      bar.box.top = legend.box.top;
      legend.box.top += line_height;
    }
    for (const BarGroup& group : bars_) add_bar(group);
    for (std::size_t i = 0; i < count; ++i) add_panel(i);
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

  /// Panels with one colour scale share one bar if they fill whole rows, and otherwise one in each row.
  void find_what_is_shared() {
    const std::vector<Panel>& panels = figure_.panels;
    for (std::size_t first = 0, last = 0; first < panels.size(); first = ++last) {
      while (last + 1 < panels.size() && are_alike(panels[last + 1].colour, panels[first].colour)) ++last;
      if (first % columns_ != 0 || !ends_row(last)) last = std::min(last, first - first % columns_ + columns_ - 1);
      if (!panels[first].colour.label.empty()) bars_.push_back({first, last});
    }
    for (std::size_t i = 0; i < panels.size(); ++i) {
      if (i >= columns_) shares_x_ &= are_alike(panels[i].x, panels[i - columns_].x);
      if (i % columns_ != 0) shares_y_ &= are_alike(panels[i].y, panels[i - 1].y);
    }
  }

  [[nodiscard]] bool has_one_shape() const {
    const double shape = shape_of(figure_.panels.front());
    return shape > 0 && std::ranges::all_of(figure_.panels, [&](const Panel& one) { return shape_of(one) == shape; });
  }

  /// It must hold for every panel.
  [[nodiscard]] bool has_scale_bar() const {
    const Panel& first = figure_.panels.front();
    const double shape = shape_of(first);
    return first.map_unit.length > 0 && has_one_shape() && shape < 1 / narrowest_map &&
           std::ranges::all_of(figure_.panels, [&](const Panel& one) {
             return are_alike(one.x, first.x) && one.map_unit.length == first.map_unit.length;
           });
  }

  [[nodiscard]] bool ends_row(std::size_t i) const { return (i + 1) % columns_ == 0 || i + 1 == figure_.panels.size(); }
  [[nodiscard]] double gap_below() const { return shares_x_ ? 8 : below_; }
  [[nodiscard]] double gap_beside() const { return between_ + (shares_y_ ? 6 : left_); }
  [[nodiscard]] double cell_height() const { return above_ + height_ + gap_below(); }

  [[nodiscard]] bool slants(const Scale& x) const {
    return widest(x.names) > 45 && (widest(x.names) + 8) * static_cast<double>(x.names.size()) > width_;
  }

  /// Margins depend on the ticks and ticks on the room that is left, so this goes round twice.
  void measure(double room) {
    for (int round = 0; round < 2; ++round) {
      for (std::size_t i = 0; i < figure_.panels.size(); ++i) make_room_for(i);
      for (const auto& [first, last] : bars_) {
        double& side = ends_row(last) ? right_ : between_;
        const double numbers = widest(upright_ticks(figure_.panels[first].colour, bar_height({first, last})));
        side = std::max(side, bar_gap + bar_width + numbers + line_height + 10);
      }
      const auto columns = static_cast<double>(columns_);
      width_ = (page_.width - 2 * page_margin - left_ - (columns - 1) * gap_beside() - right_) / columns;
      height_ = std::isnan(room) ? usual_height()
                                 : (room - below_ + gap_below()) / static_cast<double>(rows_) - above_ - gap_below();
      if (width_ < 30 || (height_ < 30 && !std::isnan(room)))
        throw InputError(setting_name("size") + ": this leaves no room for the panels",
                         "Make it larger, or draw fewer with " + setting_name("where") + ".");
    }
    if (!has_one_shape()) return;
    // Maps that are narrower than their room move together.
    const double spare = std::max(width_ - height_ / shape_of(figure_.panels.front()), 0.0);
    width_ -= spare;
    indent_ = spare * static_cast<double>(columns_) / 2;
  }

  [[nodiscard]] double usual_height() const {
    const double shape = shape_of(figure_.panels.front());
    const bool is_alone = figure_.panels.size() == 1;
    if (shape > 0) return std::min(width_ * shape, is_alone ? 540.0 : rows_ == 1 ? 420.0 : 320.0);
    return std::min(width_ * (columns_ == 1 ? 0.58 : 0.72), is_alone ? 440.0 : 300.0);
  }

  void make_room_for(std::size_t i) {
    const Panel& panel = figure_.panels[i];
    if (!panel.title.empty()) above_ = line_height + 6;
    if (!panel.y.is_hidden) left_ = std::max(left_, line_height + 10 + widest(upright_ticks(panel.y, height_)));
    if (!panel.x.is_hidden)
      below_ = std::max(below_, 2 * line_height + 8 + (slants(panel.x) ? 0.7 * widest(panel.x.names) : 0));
  }

  [[nodiscard]] double left_of_column(std::size_t column) const {
    return page_margin + indent_ + left_ + static_cast<double>(column) * (width_ + gap_beside());
  }

  [[nodiscard]] Box box_of(std::size_t i) const {
    const double shape = shape_of(figure_.panels[i]);
    const double width = shape > 0 ? std::min(width_, height_ / shape) : width_;
    const double height = shape > 0 ? width * shape : height_;
    const std::size_t row = i / columns_;
    return {std::round(left_of_column(i % columns_) + (width_ - width) / 2),
            std::round(top_ + above_ + static_cast<double>(row) * cell_height() + (height_ - height) / 2),
            std::round(width), std::round(height)};
  }

  void add_caption(const std::string& text, const Point& at, double room, bool is_upright = false) {
    if (!text.empty()) page_.captions.push_back({shortened(text, room), at, text_size, is_upright});
  }

  /// A wide number or date may run off the page, or into the first one of the next panel.
  void drop_last_tick_without_room(Inset& inset, bool is_last_in_row) const {
    if (inset.x_ticks.size() < 2 || inset.slants_x_ticks) return;
    const Scale& x = inset.panel.x;
    const auto edge = [&](const Tick& tick, double side) {
      return inset.box.left + inset.box.width * (x.place(tick.at) - x.place(x.range.low)) / span_of(x) +
             side * width_of(tick.text) / 2;
    };
    const double next = edge(inset.x_ticks.front(), -1) + width_ + gap_beside() - 6;
    if (edge(inset.x_ticks.back(), 1) > (is_last_in_row ? page_.width : next)) inset.x_ticks.back().text.clear();
  }

  void add_panel(std::size_t i) {
    const Box box = box_of(i);
    Inset inset{.panel = std::move(figure_.panels[i]),
                .box = box,
                .has_x_numbers = !shares_x_ || i + columns_ >= figure_.panels.size(),
                .has_y_numbers = !shares_y_ || i % columns_ == 0};
    space_symbols(inset.panel, box);
    place_texts(inset.panel, box);
    const Panel& panel = inset.panel;
    inset.slants_x_ticks = slants(panel.x);
    const double tick_width = widest(ticks_of(panel.x, box.width / 50)) + (panel.x.names.empty() ? 16 : 8);
    inset.x_ticks = ticks_of(
        panel.x,
        box.width / (inset.slants_x_ticks ? line_height : std::max(tick_width, panel.x.names.empty() ? 44.0 : 0)));
    drop_last_tick_without_room(inset, ends_row(i));
    inset.y_ticks = upright_ticks(panel.y, box.height);
    const Point middle{box.left + box.width / 2, box.top + box.height / 2};
    add_caption(panel.title, {middle.x, box.top - 12}, width_ + gap_beside());
    if (inset.has_x_numbers)
      add_caption(panel.x.label, {middle.x, box.top + box.height + below_ - 15}, width_ + gap_beside());
    if (inset.has_y_numbers)
      add_caption(panel.y.label, {box.left - left_ + 8, middle.y},
                  above_ + height_ + (rows_ == 1 ? below_ : gap_below()), true);
    page_.insets.push_back(std::move(inset));
  }

  [[nodiscard]] double bar_height(const BarGroup& group) const {
    constexpr double tallest_shared = 360;
    const std::size_t further_rows = group.last / columns_ - group.first / columns_;
    const double own = box_of(group.first).height;
    const double all = own + static_cast<double>(further_rows) * cell_height();
    return std::max({own, std::min(all, tallest_shared), std::min(above_ + height_ + below_, 70.0)});
  }

  void add_bar(const BarGroup& group) {
    constexpr std::size_t steps = 256;
    const Scale& scale = figure_.panels[group.first].colour;
    const Box beside = box_of(std::min(group.last, group.first - group.first % columns_ + columns_ - 1));
    const Box lowest = box_of(group.last);
    const double height = bar_height(group);
    Inset bar{.box = {beside.left + beside.width + bar_gap, (beside.top + lowest.top + lowest.height - height) / 2,
                      bar_width, height},
              .y_ticks = upright_ticks(scale, height),
              .is_bar = true};
    bar.panel.x.range = {0, 1};
    bar.panel.y = scale;
    Mark image{.shape = Shape::image, .points = {{0, scale.range.low}, {1, scale.range.high}}, .columns = 1};
    for (std::size_t i = 0; i < steps; ++i) image.colours.push_back(gradient(static_cast<double>(i) / (steps - 1)));
    bar.panel.marks.push_back(std::move(image));
    add_caption(scale.label, {bar.box.left + bar_width + widest(bar.y_ticks) + line_height, bar.box.top + height / 2},
                height + above_ + (rows_ == 1 ? below_ : gap_below()), true);
    page_.insets.push_back(std::move(bar));
  }

  Figure figure_;
  Page page_;
  std::size_t columns_ = 1;
  std::size_t rows_ = 1;
  bool shares_x_ = true;  ///< Within each column.
  bool shares_y_ = true;  ///< Within each row.
  std::vector<BarGroup> bars_;
  double top_ = 0;
  double indent_ = 0;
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
