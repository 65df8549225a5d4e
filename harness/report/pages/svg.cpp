// Draws a timeline.
//
// Nothing here depends on colour: each meaning also has a shape, a dash or a weight.
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <algorithm>

#include "harness/report/pages/geometry.hpp"
#include "harness/report/sources/resources.hpp"

namespace snapcheck {
namespace {

constexpr std::array shape_names{"read", "write", "failure", "barrier"};

class Drawing {
 public:
  Drawing(const Timeline& timeline, const Note& note, Flow flow)
      : t_(timeline),
        g_(timeline, flow),
        note_(note),
        flow_(flow),
        key_arrows_(timeline.key_arrows(note.about)) {}

  std::string document() {
    const auto each = [](const auto& list, auto draw) {
      for (int k = 0; k < std::ssize(list); ++k) draw(k);
    };
    each(t_.numbers, [&](int k) { column(k); });
    each(t_.bands, [&](int k) { band(k); });
    each(t_.bars, [&](int k) { bar(k); });
    each(t_.arrows, [&](int k) { arrow(k); });
    each(t_.marks, [&](int k) { step(k); });
    each(t_.points, [&](int k) { point(k); });
    add(R"(<g class="lanes"><rect {}/>)", box({g_.names, {0, g_.breadth}}));
    each(t_.lanes, [&](int k) { text("", g_.names, g_.lanes[k], {t_.lanes[k]}); });
    body_ += "</g>";
    auto [width, height] = at(g_.length, g_.breadth);
    constexpr int room_for_the_legend = 240;
    width = std::max(width, room_for_the_legend);
    height = legend(width, height);
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" class="timeline {5}{6}" role="img" width="{0}" )"
        R"(height="{1}" viewBox="0 0 {0} {1}" style="--width: {0}; --height: {1}"><title>{2}</title>)"
        R"(<style>{3}</style><rect class="paper" width="{0}" height="{1}"/>{4}</svg>)"
        "\n",
        width, height, escaped(t_.title),
        resources().at("harness/report/pages/assets/timeline.css"), body_,
        flow_ == Flow::across ? "across" : "down", note_.wrong ? " wrong" : "");
  }

 private:
  void column(int k) {
    add(R"(<rect class="column" data-column="{}" {}/>)", k, box({g_.columns[k], {0, g_.breadth}}));
    text(R"( class="number")", t_.marks.empty() ? g_.columns[k] : g_.marks[k].time, g_.numbers,
         {std::to_string(t_.numbers[k])});
  }

  void band(int k) {
    const Timeline::Band& band = t_.bands[k];
    add(R"(<g class="band{}{}" data-event="{}" data-from="{}"><rect {} rx="8"/>)",
        band.finished ? "" : " unfinished", lit(band.event), band.event, band.first,
        box(g_.bands[k]));
    text("", g_.bands[k].time, g_.bands[k].side, {band.label});
    body_ += "</g>";
  }

  /// The bar of an operation that has not returned is left open at its end.
  void bar(int k) {
    const Timeline::Bar& bar = t_.bars[k];
    const auto& [time, side] = g_.bars[k].box;
    const auto attributes = [&](std::string_view kind, int from) {
      return fmt::format(R"( class="{}{}" data-event="{}" data-from="{}")", kind, lit(bar.event),
                         bar.event, from);
    };
    add(R"(<path{} d="M{}L{}L{}L{}{}"/>)", attributes("bar", bar.first), xy(time.to, side.from),
        xy(time.from, side.from), xy(time.from, side.to), xy(time.to, side.to),
        bar.pending ? "" : "z");
    text(attributes("caption", bar.first), g_.bars[k].label, side, {bar.label});
    if (!bar.result.empty())
      text(attributes("caption", bar.last), g_.bars[k].result, side, {bar.result});
  }

  /// An arrow within a lane is hidden until a note lights it, or its step is current.
  void arrow(int k) {
    const Timeline::Arrow& arrow = t_.arrows[k];
    const Geometry::Route& r = g_.arrows[k];
    const int back = r.in_side + (r.track < r.in_side ? -8 : 8);
    const char* kind = t_.marks[arrow.from].lane == t_.marks[arrow.to].lane ? "own" : "reads";
    add(R"(<g class="arrow {}{}" data-arrow="{}" data-from="{}"><path d="M{}L{}L{}L{}"/>)"
        R"(<path class="head" d="M{}L{}L{}z"/></g>)",
        arrow.forwards() ? "forwards" : kind, std::ranges::count(key_arrows_, k) != 0 ? " key" : "",
        k, arrow.to, xy(r.out_time, r.out_side), xy(r.out_time, r.track), xy(r.in_time, r.track),
        xy(r.in_time, back), xy(r.in_time, r.in_side), xy(r.in_time - 5, back),
        xy(r.in_time + 5, back));
  }

  void step(int k) {
    const Timeline::Mark& mark = t_.marks[k];
    add(R"(<g class="step {}{}{}" data-step="{}" data-from="{}"><title>{}</title><rect {} rx="{}"/>)",
        shape_names[mark.shape], mark.tags.empty() ? "" : " banded",
        std::ranges::count(note_.about.steps, StepId(k)) != 0 ? " lit" : "", k, k,
        escaped(mark.detail), box(g_.marks[k]), mark.shape == Timeline::Mark::write ? 0 : 7);
    text("", g_.marks[k].time, g_.marks[k].side, lines_in(mark, flow_));
    body_ += "</g>";
  }

  /// The order is known only once the run is over, so the points appear with its last step.
  void point(int k) {
    const auto [x, y] = at(g_.points[k], g_.lanes[t_.points[k].lane].middle());
    add(R"svg(<g class="point" data-from="{}" transform="translate({} {})">{}<text y="4">{}</text></g>)svg",
        t_.numbers.size() - 1, x, y, diamond, t_.points[k].number);
  }

  /// Draws the legend from `top` down, in as many rows as it needs. Returns its lower edge.
  int legend(int width, int top) {
    int x = 0;
    int y = top + line_height;
    const auto entry = [&](bool present, std::string_view symbol, std::string_view meaning) {
      if (!present) return;
      const int size = pixels_for(meaning) * 9 / 10 + 46;
      if (x > 0 && x + size > width) {
        x = 0;
        y += line_height + 6;
      }
      add(R"svg(<g class="legend" transform="translate({} {})">{}<text x="16" y="4">{}</text></g>)svg",
          x + 16, y, symbol, meaning);
      x += size;
    };
    const auto sample = [](std::string_view kind, int rounding) {
      return fmt::format(
          R"(<g class="{}"><rect x="-10" y="-6" width="20" height="12" rx="{}"/></g>)", kind,
          rounding);
    };
    using Mark = Timeline::Mark;
    const auto has = [&](Mark::Shape shape) {
      return std::ranges::count(t_.marks, shape, &Mark::shape) != 0;
    };
    entry(has(Mark::write), sample("write", 0), "write");
    entry(has(Mark::read), sample("read", 5), "read");
    entry(has(Mark::failure), sample("failure", 5), "failed");
    entry(!t_.arrows.empty(), R"(<g class="reads"><path d="M-10 0h20"/></g>)", "value read");
    entry(std::ranges::any_of(t_.arrows, &Timeline::Arrow::forwards),
          R"(<g class="forwards"><path d="M-10 0h20"/></g>)", "forwarded and received");
    entry(!t_.bands.empty(), sample("virtual", 5), "virtual scan");
    entry(!t_.points.empty(), fmt::format(R"svg(<g transform="scale(.6)">{}</g>)svg", diamond),
          "takes effect");
    entry(!note_.about.steps.empty(), sample("lit", 5), "look here");
    return y + line_height;
  }

  /// Centres `lines`, with the first of several in bold.
  void text(std::string_view attributes, Stretch time, Stretch side,
            const std::vector<std::string>& lines) {
    auto [x, y] = at(time.middle(), side.middle());
    y += 4 - line_height * (static_cast<int>(lines.size()) - 1) / 2;
    for (const std::string& line : lines) {
      add(R"(<text{} x="{}" y="{}">{}</text>)", attributes, x, y, escaped(line));
      y += line_height;
    }
  }

  [[nodiscard]] const char* lit(EventId event) const {
    return std::ranges::count(note_.about.events, event) != 0 ? " lit" : "";
  }

  [[nodiscard]] std::pair<int, int> at(int time, int side) const {
    return flow_ == Flow::across ? std::pair{time, side} : std::pair{side, time};
  }
  [[nodiscard]] std::string xy(int time, int side) const {
    const auto [x, y] = at(time, side);
    return fmt::format("{} {}", x, y);
  }
  [[nodiscard]] std::string box(const Geometry::Box& b) const {
    const auto [x, y] = at(b.time.from, b.side.from);
    const auto [width, height] = at(b.time.to - b.time.from, b.side.to - b.side.from);
    return fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", x, y, width, height);
  }

  template <class... Arguments>
  void add(fmt::format_string<Arguments...> pattern, Arguments&&... arguments) {
    body_ += fmt::format(pattern, std::forward<Arguments>(arguments)...);
  }

  static constexpr std::string_view diamond =
      R"(<path class="diamond" d="M0 -13L12 0L0 13L-12 0z"/>)";

  const Timeline& t_;
  Geometry g_;
  const Note& note_;
  Flow flow_;
  std::vector<int> key_arrows_;
  std::string body_;
};

}  // namespace

std::string escaped(std::string_view text) {
  return absl::StrReplaceAll(
      std::string(text),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string svg_of(const Timeline& timeline, const Note& lit, Flow flow) {
  return Drawing(timeline, lit, flow).document();
}

}  // namespace snapcheck
