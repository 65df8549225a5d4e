// A run as a picture: a lane for each thread, operations as intervals, and the steps inside them.
#pragma once

#include <string>
#include <vector>

#include "checks/axioms/property.hpp"

namespace snapcheck {

/// Time runs in columns, from 0.
struct Timeline {
  struct Bar {
    int lane;
    int first;
    int last;
    bool pending;
    std::string label;
    EventId event;
  };

  struct Mark {
    enum Shape : std::uint8_t { read, write, failure, barrier };

    int lane;
    Shape shape;
    std::string label;
    /// The cell, for a step on an array, and a word if it passed over a store.
    std::string subscript;
    std::string detail;
    /// Part of a virtual scan that is shown as a band.
    bool banded = false;
  };

  struct Arrow {
    int from;
    int to;
    /// Empty for plain reads-from.
    std::string forwards;
  };

  struct Band {
    int first;
    int last;
    int top_lane;
    int bottom_lane;
    std::string label;
    EventId event;
  };

  std::string title;
  std::vector<std::string> lanes;
  /// The number under each column.
  std::vector<int> numbers;
  std::vector<Bar> bars;
  /// By column. A recorded history has none.
  std::vector<Mark> marks;
  std::vector<Arrow> arrows;
  std::vector<Band> bands;
};

[[nodiscard]] Timeline timeline_of(const Subject& subject, std::string title);
/// The part of a recorded history around time `focus`. Its events are the operations' indices.
[[nodiscard]] Timeline timeline_of(Operations ops, Time focus, std::string title);

/// A document of its own, or one element of a page. The events and steps of `lit` stand out.
[[nodiscard]] std::string svg_of(const Timeline& timeline, const Violation& lit);

/// Safe in the text and in the quoted attributes of HTML and SVG.
[[nodiscard]] std::string escaped(std::string_view text);

}  // namespace snapcheck
