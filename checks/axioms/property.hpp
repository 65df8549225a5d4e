// A property, such as the axiom F.6, and its *oracle*: the function that says whether one history
// has it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checks/consistency/legal_order.hpp"
#include "checks/history/visibility.hpp"

namespace snapcheck {

/// A history with all that the oracles derive from it.
class Subject {
 public:
  /// `proof` is null for a model without a witness.
  Subject(const History& history, const Witness* proof, StepBounds step_bounds)
      : h(history), witness(proof), bounds(step_bounds) {
    events.relay = witness != nullptr && is_relay(*witness);
    refresh();
  }

  /// Catches up with a history that has changed.
  void refresh() {
    relations_.reset();
    if (witness != nullptr) derive(h, *witness, events);
  }

  /// Built on first use, because the structural oracles do without.
  [[nodiscard]] Visibility& relations() const {
    if (!relations_) relations_.emplace(h, *witness, events);
    return *relations_;
  }
  [[nodiscard]] std::string name(EventId event) const { return relations().name(event); }
  [[nodiscard]] EventId event(VirtualId scan) const { return relations().virtual_event(scan); }
  [[nodiscard]] std::string scan_name(VirtualId scan) const { return name(event(scan)); }

  const History& h;
  const Witness* witness;
  StepBounds bounds;
  Events events;

 private:
  mutable std::optional<Visibility> relations_;
};

/// The writes, scans and steps for which a property is false.
struct Violation {
  std::string sentence;
  std::vector<StepId> steps = {};
  std::vector<EventId> events = {};
  /// Under weak memory: the calls that the caller must order for the violation to occur.
  CallOrders orders = {};
  /// For an object whose results fit no order.
  std::optional<Misfit> misfit = {};
};

class Finding {
 public:
  enum class Detail : std::uint8_t { verdict_only, with_violation };

  explicit Finding(Detail detail = Detail::verdict_only) : detail_(detail) {}

  /// States the conclusion for one instance whose premise is true.
  template <class Describe>
  void require(bool conclusion, const Describe& describe) {
    exercised = true;
    if (conclusion || violated) return;
    violated = true;
    if (detail_ == Detail::with_violation) violation = describe();
  }

  bool exercised = false;
  bool violated = false;
  Violation violation;

 private:
  Detail detail_;
};

/// What of the past decides a property, and so which search covers it.
enum class Scope : std::uint8_t {
  black_box,  ///< invocations, results and step counts
  order,      ///< the summary of order and provenance
  structure,  ///< the summary of the operations and virtual scans under way
  phases,     ///< the summary of the phases that X has been through
  memory,     ///< nothing: every history of atomic steps has it, whatever the model
};

/// A kind of model to which some properties belong.
enum class Trait : std::uint8_t {
  any,
  /// Applies to any model too, but asking for such a property by name calls for an RC11 search.
  weak_memory,
  real_code,
  witnessed,
  llsc,
  forwarding,
  own_forwarding,
  multi_writer,
  double_collect,
  /// F+, with virtual scans that are whole scans, or that pass between threads.
  own_multi_writer,
  relay,
};

struct Property {
  std::string_view id;  ///< the paper's number
  std::string_view title;
  Scope scope;
  Trait applies_to;
  void (*check)(const Subject&, Finding&);

  /// "F+" for "F+.3c".
  [[nodiscard]] std::string_view group() const { return id.substr(0, id.find('.')); }
  /// One of L1, L2 and L3: a step in the proof of one algorithm, which no signature asks for.
  [[nodiscard]] bool is_lemma() const { return group().size() == 2 && id[0] == 'L'; }
};

}  // namespace snapcheck
