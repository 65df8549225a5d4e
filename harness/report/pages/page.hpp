// Pages that show a run and let the reader step through it.
#pragma once

#include "checks/axioms/instants.hpp"
#include "harness/input/json.hpp"
#include "harness/report/pages/html.hpp"
#include "harness/report/pages/timeline.hpp"
#include "harness/tasks/judgement.hpp"

namespace snapcheck {

/// All that is shown of one run.
struct Exhibit {
  /// The state of the run after some number of steps.
  struct Frame {
    std::string caption;
    /// By register.
    std::vector<std::string> values = {};
    std::vector<std::string> links = {};
    RegisterId touched = undefined;
    std::string file = {};
    int line = 0;
  };

  std::string headline;
  Timeline timeline;
  /// The first note is lit to begin with.
  std::vector<Note> notes = {};
  std::string order_heading = {};
  std::vector<std::string> order = {};
  std::vector<std::string> registers = {};
  /// A frame for the start, and one after each column.
  std::vector<Frame> frames = {};
  /// Set if the diamonds are placed by Jayanti's rule.
  std::vector<Instant> instants = {};
  /// See story.hpp. Null for a recorded history.
  Json story = {};
  std::string command = {};
  /// What a mutant changes.
  Diff change = {};

  [[nodiscard]] std::string svg(Flow flow = Flow::across) const {
    return svg_of(timeline, notes.empty() ? Note{{}, {}, false} : notes[0], flow);
  }
};

/// The exhibit's notes are the properties that `execution` breaks.
[[nodiscard]] Exhibit exhibit_of(const Execution& execution, std::string headline,
                                 std::string_view program);

/// How a reader first finds a run.
enum class Opening : std::uint8_t {
  at_the_end,
  /// Before the first step, with the rest of the run hidden, for a reader who is to predict it.
  at_the_start,
  /// With no verdict, no code and no list: just a picture to step through.
  as_a_picture,
  /// With no diamonds, for a reader who is to place them by Jayanti's rule.
  without_instants,
};

/// One exhibit, for the body of a page.
[[nodiscard]] std::string html_of(Exhibit exhibit, Opening opening = Opening::at_the_end);
[[nodiscard]] std::string page_of(const Exhibit& exhibit);
/// A LaTeX document with a page for each step. Throws `BadInput` if the run is too long for TeX.
[[nodiscard]] std::string tikz_of(const Exhibit& exhibit);

}  // namespace snapcheck
