// A run as a picture: a lane for each thread, operations as boxes, and the steps inside them.
#pragma once

#include <string>
#include <vector>

#include "checks/axioms/property.hpp"

namespace snapcheck {

/// Time runs in columns, from 0.
struct Timeline {
  /// An operation.
  struct Bar {
    int lane;
    int first;
    int last;
    bool pending;
    std::string label;
    /// Written at the bar's end: what a scan returned.
    std::string result;
    EventId event;
    /// The column after which a reader would expect the operation to take effect, if that is known.
    int expected = 0;
  };

  /// A step.
  struct Mark {
    enum Shape : std::uint8_t { read, write, failure, barrier };

    int lane;
    Shape shape;
    std::string label;
    std::string place;
    std::string outcome;
    std::string detail;
    /// The event of the step's operation.
    EventId event;
    /// The virtual scans that the step is part of.
    std::string tags = {};
    /// Under weak memory, the step's memory order.
    std::string order = {};
  };

  /// From a write to a read of its value.
  struct Arrow {
    enum class Kind : std::uint8_t {
      plain,
      informs,   ///< the arrow leads from a write to a scan
      delivers,  ///< and that scan returned the write's value
      forwards,
    };

    int from;
    int to;
    Kind kind = Kind::plain;

    [[nodiscard]] bool forwards() const { return kind == Kind::forwards; }
  };

  /// A virtual scan.
  struct Band {
    int first;
    int last;
    bool finished;
    std::string label;
    EventId event;
  };

  /// A linearization point, which lies just after a column.
  struct Point {
    int lane;
    int after;
    /// The operation's place in the linearization, from 1.
    int number;
  };

  std::string title;
  std::vector<std::string> lanes;
  /// The number of each column.
  std::vector<int> numbers;
  std::vector<Bar> bars;
  /// By column. A recorded history has none.
  std::vector<Mark> marks;
  std::vector<Arrow> arrows;
  std::vector<Band> bands;
  std::vector<Point> points;

  /// Gives each operation an instant, as near to `Bar::expected` as `order` allows.
  void place_points(const std::vector<EventId>& order);
  /// The arrows that matter to `about`, or if there are none, the arrows that forward.
  [[nodiscard]] std::vector<int> key_arrows(const Violation& about) const;
};

[[nodiscard]] Timeline::Mark::Shape shape_of(const Step& step);

[[nodiscard]] Timeline timeline_of(const Subject& subject, std::string title);
/// The part of a recorded history around time `focus`. An `EventId` is an index into `ops`.
[[nodiscard]] Timeline timeline_of(Operations ops, Time focus, std::string title);

/// A remark on a run, with the events and steps that it lights up.
struct Note {
  std::string heading;
  Violation about;
  /// Whether the note is lit in red.
  bool wrong = true;
};

/// The way in which time runs.
enum class Flow : std::uint8_t { across, down };

/// A document of its own, or one element of a page.
[[nodiscard]] std::string svg_of(const Timeline& timeline, const Note& lit, Flow flow);

/// `text`, made safe in the text and in the quoted attributes of HTML and SVG.
[[nodiscard]] std::string escaped(std::string_view text);

}  // namespace snapcheck
