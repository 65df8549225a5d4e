#include "harness/report/pages/geometry.hpp"

#include <algorithm>

#include "harness/report/text.hpp"

namespace snapcheck {
namespace {

constexpr int padding = 5;
constexpr int track_spacing = 6;

/// Hands out consecutive stretches of one axis.
struct Cursor {
  int at = 0;

  Stretch take(int size) {
    at += size;
    return {at - size, at};
  }
};

/// Puts a stretch on the first track where it meets no other. Stretches of one owner may overlap.
class Tracks {
 public:
  int place(Stretch stretch, int owner) {
    for (int track = 0;; ++track) {
      const auto clashes = [&](const Use& use) {
        return use.track == track && use.owner != owner && use.stretch.from <= stretch.to &&
               stretch.from <= use.stretch.to;
      };
      if (std::ranges::any_of(uses_, clashes)) continue;
      uses_.push_back({stretch, owner, track});
      count = std::max(count, track + 1);
      return track;
    }
  }

  int count = 0;

 private:
  struct Use {
    Stretch stretch;
    int owner;
    int track;
  };

  std::vector<Use> uses_;
};

struct Extent {
  int time;
  int side;
};

Extent extent_of(const std::vector<std::string>& lines, Flow flow) {
  int width = 0;
  for (const std::string& line : lines) width = std::max(width, pixels_for(line));
  width += 2 * padding;
  const int height = line_height * static_cast<int>(lines.size()) + padding + 1;
  return flow == Flow::across ? Extent{width, height} : Extent{height, width};
}

/// Each step gets `slack` on either side. Returns how broad each lane's contents are.
std::vector<int> place_in_time(const Timeline& t, Flow flow, int slack, Geometry& g) {
  g.marks.clear();
  g.columns.clear();
  std::vector<int> breadths(t.lanes.size(), 22);
  Cursor time;
  const auto take = [&](const std::vector<std::string>& lines, int lane) {
    const Extent extent = extent_of(lines, flow);
    breadths[lane] = std::max(breadths[lane], extent.side);
    return time.take(extent.time);
  };
  for (int lane = 0; lane < std::ssize(t.lanes); ++lane)
    g.names.to = std::max(g.names.to, extent_of({t.lanes[lane]}, flow).time + padding);
  time.at = g.names.to;
  g.bars.resize(t.bars.size());
  g.points.resize(t.points.size());
  for (int column = 0; column < std::ssize(t.numbers); ++column) {
    const int start = time.at;
    for (std::size_t k = 0; k < t.bars.size(); ++k) {
      if (t.bars[k].first != column) continue;
      time.take(padding);
      g.bars[k].label = take({t.bars[k].label}, t.bars[k].lane);
      g.bars[k].box.time.from = g.bars[k].label.from;
    }
    if (!t.marks.empty()) {
      time.take(slack);
      g.marks.push_back({take(lines_in(t.marks[column], flow), t.marks[column].lane), {}});
      time.take(padding + slack);
    }
    for (std::size_t k = 0; k < t.points.size(); ++k) {
      if (t.points[k].after == column) g.points[k] = time.take(28).middle() - 2;
    }
    for (std::size_t k = 0; k < t.bars.size(); ++k) {
      const Timeline::Bar& bar = t.bars[k];
      if (bar.last != column || bar.pending) continue;
      if (!bar.result.empty()) g.bars[k].result = take({bar.result}, bar.lane);
      g.bars[k].box.time.to = time.take(padding).from;
    }
    time.at = std::max(time.at, start + extent_of({std::to_string(t.numbers[column])}, flow).time);
    g.columns.push_back({start, time.at});
  }
  g.length = time.at + 3 * padding;
  for (std::size_t k = 0; k < t.bars.size(); ++k) {
    if (t.bars[k].pending) g.bars[k].box.time.to = g.length - padding;
  }
  return breadths;
}

}  // namespace

int pixels_for(std::string_view text) { return static_cast<int>(width_of(text) * 29 + 3) / 4; }

std::vector<std::string> lines_in(const Timeline::Mark& mark, Flow flow) {
  constexpr std::size_t widest = 28;
  std::string outcome = mark.outcome;
  if (width_of(outcome) > widest) {
    std::size_t end = widest;
    while ((outcome[end] & 0xc0) == 0x80) --end;
    outcome = outcome.substr(0, end) + "…";
  }
  std::vector<std::string> lines{mark.label + mark.tags, mark.place, outcome};
  if (flow == Flow::down) lines = {lines[0] + ' ' + mark.place, outcome};
  if (!mark.order.empty()) lines.push_back(mark.order);
  return lines;
}

Geometry::Geometry(const Timeline& t, Flow flow) {
  const std::vector<int> breadths = place_in_time(t, flow, 0, *this);
  // A short run is spread out to the shape of a screen.
  const int wanted = 220 * (static_cast<int>(t.lanes.size()) + 1);
  if (flow == Flow::across && length < wanted && !marks.empty())
    place_in_time(t, flow, std::min((wanted - length) / 2 / static_cast<int>(marks.size()), 40),
                  *this);

  // Gutter k follows lane k. An arrow takes the gutter beside its start, towards its end.
  std::vector<Tracks> gutters(t.lanes.size());
  std::vector<std::pair<int, int>> tracks;
  for (const Timeline::Arrow& arrow : t.arrows) {
    const int from = t.marks[arrow.from].lane;
    const int to = t.marks[arrow.to].lane;
    const int gutter = to < from ? from - 1 : from;
    // An arrow within a lane is seldom shown, so it gets no room of its own.
    const bool hidden = from == to && !arrow.forwards();
    tracks.emplace_back(gutter,
                        hidden ? 0 : gutters[gutter].place({arrow.from, arrow.to}, arrow.from));
  }

  Cursor side;
  numbers =
      side.take(extent_of({std::to_string(t.numbers.empty() ? 0 : t.numbers.back())}, flow).side);
  for (std::size_t lane = 0; lane < t.lanes.size(); ++lane) {
    lanes.push_back(side.take(breadths[lane] + 2 * padding));
    side.take(t.marks.empty() ? padding : track_spacing * (std::max(gutters[lane].count, 1) + 2));
  }
  Tracks rows;
  int band_breadth = 0;
  for (const Timeline::Band& band : t.bands)
    band_breadth = std::max(band_breadth, extent_of({band.label}, flow).side + 2);
  for (const Timeline::Band& band : t.bands) {
    const int from = side.at + band_breadth * rows.place({band.first, band.last}, band.event);
    bands.push_back(
        {{marks[band.first].time.from, marks[band.last].time.to}, {from, from + band_breadth - 2}});
  }
  breadth = side.at + band_breadth * rows.count;

  for (std::size_t k = 0; k < bars.size(); ++k) bars[k].box.side = lanes[t.bars[k].lane];
  for (std::size_t k = 0; k < marks.size(); ++k) {
    const Stretch lane = lanes[t.marks[k].lane];
    marks[k].side = {lane.from + padding, lane.to - padding};
  }
  for (std::size_t k = 0; k < t.arrows.size(); ++k) {
    const Box& from = marks[t.arrows[k].from];
    const Box& to = marks[t.arrows[k].to];
    const int track = lanes[tracks[k].first].to + track_spacing * (tracks[k].second + 1) + 3;
    const auto facing = [&](const Box& box) {
      return track > box.side.to ? box.side.to : box.side.from;
    };
    // Off centre, since one step can have an arrow in and an arrow out.
    arrows.push_back(
        {from.time.middle() + 6, facing(from), track, to.time.middle() - 6, facing(to)});
  }
}

}  // namespace snapcheck
