// A monitor remembers, as one small number, what an oracle needs to know of the run so far.
//
// The search shows it each step that it cares about, an *event*, and it goes from one state to the
// next. Two runs are merged only if their monitor states are equal too. States and transitions are
// worked out the first time that the search needs them, and looked up after that.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>

#include "checks/history/numbering.hpp"
#include "harness/machine/digest.hpp"
#include "harness/monitors/transition_table.hpp"
#include "harness/runtime/instance.hpp"
#include "harness/runtime/same_calls.hpp"

namespace snapcheck {

/// A step, as far as a monitor cares.
struct Event {
  Step step;
  bool begins = false;
  /// Set if the step ends its operation. Empty if that has no result.
  std::optional<Cells> result = {};
  /// For a monitor that `has_drafts`: whether the thread's draft is sure to come to nothing, before
  /// the event and after it. A broken link can change that, and is an event whose step has no site.
  bool was_abandoned = false;
  bool is_abandoned = false;
};

/// A search has sorted twins by their nodes. This says where each thread went, up to ties, which
/// the monitor breaks. It is shown to the monitor as one more kind of event.
class Sorting {
 public:
  Sorting() = default;
  explicit Sorting(int event) : event_(event) {}

  /// `seat` is the first that is taken by a twin with the same node as `thread`.
  void set(ThreadId thread, ThreadId seat) { event_ |= (seat ^ thread) << bits * thread; }
  [[nodiscard]] ThreadId seat_of(ThreadId thread) const {
    return (event_ >> bits * thread & (max_threads - 1)) ^ thread;
  }
  [[nodiscard]] bool leaves_all_in_place() const { return event_ == mark; }
  [[nodiscard]] int event() const { return event_; }
  [[nodiscard]] static bool is_one(int event) { return event >= mark; }

 private:
  static constexpr int bits = 3;
  static_assert(max_threads == 1 << bits);
  static constexpr int mark = 1 << 30;

  int event_ = mark;
};

/// State 0 is the start. A state is made only when a search reaches it, so a monitor can draw its
/// conclusions then and there.
class Monitor {
 public:
  using StateId = Id<struct StateTag>;
  using EventKind = Id<struct EventKindTag>;

  struct Transition {
    StateId from;
    EventKind event;

    auto operator<=>(const Transition&) const = default;
  };
  /// What a step does to its thread's draft: see harness/threads/drafts.hpp.
  enum class Bearing : std::uint8_t { none, commits, starts_another };
  /// How it follows twins that change places, if it treats them alike. State 0 need not be told.
  enum class Symmetry : std::uint8_t {
    none,
    exchanges,  ///< it can be shown those `Sorting`s that `expect_exchange` has accepted
    sortings,   ///< it can be shown any
  };

  explicit Monitor(const Instance& model) : instance(model) {}
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  virtual ~Monitor() = default;

  /// `undefined` for an event that cannot change the state.
  EventKind classify(Event event);
  /// `undefined` if not worked out yet. Any number of threads may call it between calls of `learn`.
  [[nodiscard]] StateId next(StateId state, EventKind event) const {
    return transitions_.find(state, event);
  }
  /// Says that `next` will soon be asked about `state`.
  void prefetch(StateId state) const { transitions_.prefetch(state); }
  /// Works out where `transitions` lead. The result does not depend on `jobs`.
  void learn(std::span<const Transition> transitions, int jobs);
  /// Equal for two monitors that have learned the same, in the same order.
  [[nodiscard]] Digest digest() const { return digest_; }
  /// Calls `visit(from, event, to)` for each transition worked out so far.
  template <class Visit>
  void for_each_transition(Visit visit) const {
    transitions_.for_each(visit);
  }
  [[nodiscard]] StateId largest_state() const { return largest_state_; }

  /// Whether it gains by knowing early that a thread's draft is abandoned.
  [[nodiscard]] virtual bool has_drafts() const { return false; }
  [[nodiscard]] virtual Bearing bearing_of(const Step& /*step*/) const { return Bearing::none; }
  /// Whether some of its states are stricter than others.
  [[nodiscard]] virtual bool is_ordered() const { return false; }
  /// Whether any events that take `other` to the goal take `state` there too, no later. A search
  /// that has met `state` then need not follow `other`. Any number of threads may call it.
  [[nodiscard]] virtual bool is_stricter(StateId /*state*/, StateId /*other*/) const {
    return false;
  }
  /// By state, if the monitor keeps them: numbers that are equal wherever one state is stricter
  /// than another. A search hashes them, and so has fewer states to compare.
  [[nodiscard]] const std::vector<std::uint32_t>& kinships() const { return kinships_; }
  [[nodiscard]] virtual Symmetry symmetry() const { return Symmetry::none; }
  /// Whether two events are the same, but for the exchange of the threads and of their registers.
  [[nodiscard]] bool are_exchanged(EventKind one, EventKind other, const Seats& threads) const;
  /// Whether it is told which register an event is on.
  [[nodiscard]] bool sees_register(EventKind event) const {
    return defined(event) && events[event].step.site != nullptr;
  }
  /// Tells it what an exchange of two twins makes of each event. False if it cannot follow that.
  virtual bool expect_exchange(Sorting /*exchange*/, const std::vector<EventKind>& /*images*/) {
    return true;
  }
  [[nodiscard]] int event_count() const { return static_cast<int>(events.size()); }
  /// Where the threads come from once the ties of `sorting` are broken. Nothing if any way will do.
  [[nodiscard]] virtual std::optional<Seats> seats_after(StateId /*state*/,
                                                         Sorting /*sorting*/) const {
    return std::nullopt;
  }

  /// Whether a search for a schedule may stop here.
  [[nodiscard]] virtual bool is_goal(StateId /*state*/) { return false; }
  /// Whether `state` is right about `history`, a real, finished run that led to it.
  [[nodiscard]] virtual bool agrees(StateId /*state*/, const History& /*history*/) { return true; }

 protected:
  /// What of a step matters. Every monitor sees operations begin and end.
  enum class Interest : std::uint8_t { none, thread_only, whole_step };

  [[nodiscard]] virtual Interest interest(const Event& event) const = 0;
  /// The operation under which an event is filed, where several are alike to the monitor.
  [[nodiscard]] virtual OpId filed_under(const Event& event) const { return event.step.op; }
  /// The state to which each of `transitions` leads.
  virtual std::vector<StateId> advance_all(std::span<const Transition> transitions, int jobs) = 0;

  const Instance& instance;
  std::vector<Event> events;
  std::vector<std::uint32_t> kinships_;

 private:
  static std::uint64_t key(StateId state, EventKind event) {
    return static_cast<std::uint64_t>(state) << 32 | static_cast<std::uint64_t>(event);
  }

  StateId largest_state_ = 0;
  Digest digest_;
  absl::flat_hash_map<std::vector<Value>, EventKind> kinds_;
  TransitionTable transitions_;
};

/// A monitor whose transitions are so cheap that they are worked out one by one.
class SimpleMonitor : public Monitor {
 public:
  using Monitor::Monitor;

 protected:
  std::vector<StateId> advance_all(std::span<const Transition> transitions, int jobs) override;

 private:
  virtual StateId advance(StateId state, EventKind event) = 0;
};

/// Sees nothing, for searches that only need to get somewhere.
class BlindMonitor final : public SimpleMonitor {
 public:
  using SimpleMonitor::SimpleMonitor;

  [[nodiscard]] Symmetry symmetry() const override { return Symmetry::sortings; }

 private:
  [[nodiscard]] Interest interest(const Event&) const override { return Interest::none; }
  StateId advance(StateId state, EventKind) override { return state; }
};

/// Its goal is an operation that has outrun its step bound.
class StepMonitor final : public SimpleMonitor {
 public:
  explicit StepMonitor(const Instance& model);
  [[nodiscard]] bool is_goal(StateId state) override { return state == overrun; }
  [[nodiscard]] bool is_ordered() const override { return true; }
  [[nodiscard]] bool is_stricter(StateId state, StateId other) const override;

 private:
  using Counts = std::array<int, max_threads>;
  static constexpr StateId overrun = 1;

  [[nodiscard]] Interest interest(const Event&) const override { return Interest::thread_only; }
  StateId advance(StateId state, EventKind kind) override;

  Numbering<Counts> states_;
};

}  // namespace snapcheck
