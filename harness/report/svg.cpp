// Draws a timeline.
//
// Nothing here depends on colour: each meaning also has a shape, a dash or a weight.
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <algorithm>

#include "harness/report/resources.hpp"
#include "harness/report/timeline.hpp"

namespace snapcheck {
namespace {

constexpr int left = 48;
constexpr int top = 8;
constexpr int character_width = 7;

int pixels_for(std::string_view text) {
  return character_width *
         static_cast<int>(std::ranges::count_if(text, [](char c) { return (c & 0xc0) != 0x80; }));
}

class Drawing {
 public:
  Drawing(const Timeline& timeline, const Violation& lit)
      : t_(timeline), lit_(lit), lane_height_(timeline.marks.empty() ? 44 : 104) {
    place_columns();
  }

  std::string document() {
    const int bottom = top + lane_height_ * static_cast<int>(t_.lanes.size());
    for (int k = 0; k < columns(); ++k) {
      add(R"(<rect class="column" data-column="{}" x="{}" y="0" width="{}" height="{}"/>)"
          R"(<text class="number" x="{}" y="{}">{}</text>)",
          k, edges_[k], edges_[k + 1] - edges_[k], bottom + 20, x(k), bottom + 14, t_.numbers[k]);
    }
    for (const auto& band : t_.bands) draw(band);
    for (const auto& bar : t_.bars) draw(bar);
    for (const auto& arrow : t_.arrows) draw(arrow);
    for (const auto& bar : t_.bars) caption(bar);
    for (int k = 0; k < static_cast<int>(t_.marks.size()); ++k) draw(t_.marks[k], k);
    const int height = bottom + (t_.marks.empty() ? 24 : 52);
    add(R"(<g class="lanes"><rect width="{}" height="{}"/>)", left - 10, bottom + 20);
    for (int lane = 0; lane < static_cast<int>(t_.lanes.size()); ++lane) {
      add(R"(<text x="6" y="{}">{}</text>)", y(lane) + 5, escaped(t_.lanes[lane]));
    }
    body_ += "</g>";
    const int width = std::max(right_ + 16, t_.marks.empty() ? 0 : legend(bottom + 38));
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" class="timeline" role="img" width="{0}" )"
        R"(height="{1}" viewBox="0 0 {0} {1}"><title>{2}</title><style>{3}</style>)"
        R"(<rect class="paper" width="{0}" height="{1}"/>{4}</svg>)"
        "\n",
        width, height, escaped(t_.title), resources().at("harness/report/assets/timeline.css"),
        body_);
  }

 private:
  /// Columns widen until each step's label fits, and each caption ends before its lane's next.
  void place_columns() {
    edges_.assign(1, left);
    for (int k = 0; k < columns(); ++k) {
      int edge = edges_[k] + 34;
      if (!t_.marks.empty()) {
        edge =
            std::max(edge, edges_[k] + pixels_for(t_.marks[k].label + t_.marks[k].subscript) + 10);
      }
      for (const auto& arrow : t_.arrows) {
        if (arrow.to == k) edge = std::max(edge, edges_[k] + pixels_for(arrow.forwards) + 14);
      }
      for (const auto& next : t_.bars) {
        for (const auto& bar : t_.bars) {
          if (next.first == k + 1 && bar.lane == next.lane && bar.first <= k) {
            edge = std::max(edge, edges_[bar.first] + pixels_for(bar.label) + 14);
          }
        }
      }
      edges_.push_back(edge);
    }
    right_ = edges_.back();
  }

  void draw(const Timeline::Band& band) {
    const int from = edges_[band.first];
    // A virtual scan that was published twice has two bands from one corner.
    int indent = 6;
    for (const auto* other = t_.bands.data(); other != &band; ++other) {
      if (other->first == band.first && other->bottom_lane == band.bottom_lane)
        indent += pixels_for(other->label) + 12;
    }
    const int upper = y(band.top_lane) - 38;
    const int lower = y(band.bottom_lane) + 50;
    add(R"(<g class="band{}" data-event="{}" data-from="{}"><rect x="{}" y="{}" width="{}" )"
        R"(height="{}" rx="8"/><text x="{}" y="{}">{}</text></g>)",
        lit(lit_.events, band.event), band.event, band.first, from, upper,
        edges_[band.last + 1] - from, lower - upper, from + indent, lower - 6, escaped(band.label));
  }

  void draw(const Timeline::Bar& bar) {
    const int from = edges_[bar.first] + 4;
    const int to = edges_[bar.last + 1] + (bar.pending ? 12 : -4);
    const int half = t_.marks.empty() ? 5 : 12;
    add(R"(<path class="bar{}{}" data-event="{}" data-from="{}" d="M{} {}H{}v{}H{}{}"/>)",
        bar.pending ? " pending" : "", lit(lit_.events, bar.event), bar.event, bar.first, to,
        y(bar.lane) - half, from, 2 * half, to, bar.pending ? "" : "z");
  }

  void caption(const Timeline::Bar& bar) {
    const int from = edges_[bar.first] + 4;
    right_ = std::max(right_, from + pixels_for(bar.label));
    add(R"(<text class="caption{}" data-event="{}" data-from="{}" x="{}" y="{}">{}</text>)",
        lit(lit_.events, bar.event), bar.event, bar.first, from,
        y(bar.lane) - (t_.marks.empty() ? 11 : 19), escaped(bar.label));
  }

  /// Reads-from within one thread is left out until its step is the current one.
  void draw(const Timeline::Arrow& arrow) {
    const int from = y(t_.marks[arrow.from].lane);
    const int to = y(t_.marks[arrow.to].lane);
    const bool forwards = !arrow.forwards.empty();
    // Below a step is its label, which an arrow must stay clear of.
    const int leave = from < to ? 1 : -1;
    const int enter = from > to ? 1 : -1;
    const int start = from + (leave > 0 ? 33 : -7);
    const int tip = to + (enter > 0 ? 33 : -9);
    const int bend = 28;
    const char* kind = from == to ? "own" : "reads";
    add(R"(<g class="arrow {}" data-from="{}"><path d="M{} {}C{} {} {} {} {} {}"/>)"
        R"(<path class="head" d="M{} {}l-4 {}h8z"/>)",
        forwards ? "forwards" : kind, arrow.to, x(arrow.from), start, x(arrow.from),
        start + bend * leave, x(arrow.to), tip + (bend + 6) * enter, x(arrow.to), tip + 6 * enter,
        x(arrow.to), tip, 8 * enter);
    if (forwards) {
      add(R"(<text x="{}" y="{}">{}</text>)", x(arrow.to), to + (enter > 0 ? -17 : 45),
          escaped(arrow.forwards));
    }
    body_ += "</g>";
  }

  void draw(const Timeline::Mark& mark, int column) {
    add(R"svg(<g class="step{}{}" data-step="{}" data-from="{}" transform="translate({} {})">)svg"
        R"(<title>{}</title><circle class="ring" r="12"/>{}<text y="27">{}<tspan dy="3">{}</tspan></text></g>)",
        mark.banded ? " banded" : "", lit(lit_.steps, column), column, column, x(column),
        y(mark.lane), escaped(mark.detail), shape(mark.shape), escaped(mark.label), mark.subscript);
  }

  static std::string_view shape(Timeline::Mark::Shape shape) {
    constexpr std::array shapes{R"(<circle class="read" r="5"/>)",
                                R"(<rect class="write" x="-5" y="-5" width="10" height="10"/>)",
                                R"(<path class="failure" d="M-5 -5l10 10m0 -10l-10 10"/>)",
                                R"(<path class="failure" d="M-2 -7v14m4 0v-14"/>)"};
    return shapes[shape];
  }

  /// Returns where it ends.
  int legend(int at_y) {
    int at = left;
    const auto entry = [&](bool present, std::string_view symbol, std::string_view meaning) {
      if (!present) return;
      add(R"svg(<g class="legend" transform="translate({} {})">{}<text x="16" y="4">{}</text></g>)svg",
          at, at_y, symbol, meaning);
      at += pixels_for(meaning) + 38;
    };
    using Mark = Timeline::Mark;
    entry(true, shape(Mark::write), "write");
    entry(true, shape(Mark::read), "read");
    entry(std::ranges::count(t_.marks, Mark::failure, &Mark::shape) != 0, shape(Mark::failure),
          "failed");
    entry(std::ranges::count(t_.marks, Mark::barrier, &Mark::shape) != 0, shape(Mark::barrier),
          "fence");
    entry(true, R"(<g class="arrow reads"><path d="M-10 0h20"/></g>)", "reads from");
    entry(std::ranges::any_of(t_.arrows, [](auto& arrow) { return !arrow.forwards.empty(); }),
          R"(<g class="arrow forwards"><path d="M-10 0h20"/></g>)", "forwarded");
    entry(!t_.bands.empty(), R"(<g class="band"><rect x="-10" y="-7" width="20" height="14"/></g>)",
          "virtual scan, its steps bold");
    entry(!lit_.steps.empty(), R"(<g class="lit"><circle class="ring" r="8"/></g>)", "look here");
    return at;
  }

  template <class Kind>
  static const char* lit(const std::vector<Id<Kind>>& set, std::type_identity_t<Id<Kind>> member) {
    return std::ranges::count(set, member) != 0 ? " lit" : "";
  }

  template <class... Arguments>
  void add(fmt::format_string<Arguments...> pattern, Arguments&&... arguments) {
    body_ += fmt::format(pattern, std::forward<Arguments>(arguments)...);
  }

  [[nodiscard]] int columns() const { return static_cast<int>(t_.numbers.size()); }
  [[nodiscard]] int x(int column) const { return (edges_[column] + edges_[column + 1]) / 2; }
  [[nodiscard]] int y(int lane) const {
    return top + lane_height_ * lane + (t_.marks.empty() ? 28 : 40);
  }

  const Timeline& t_;
  const Violation& lit_;
  int lane_height_;
  std::vector<int> edges_;
  int right_ = 0;
  std::string body_;
};

}  // namespace

std::string escaped(std::string_view text) {
  return absl::StrReplaceAll(
      std::string(text),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string svg_of(const Timeline& timeline, const Violation& lit) {
  return Drawing(timeline, lit).document();
}

}  // namespace snapcheck
