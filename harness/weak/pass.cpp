#include "harness/weak/pass.hpp"

#include <absl/cleanup/cleanup.h>

#include "harness/machine/jobs.hpp"

namespace snapcheck {

/// It has a name outside this file, since it may make a `Covered`.
class Pass {
 public:
  Pass(LocalStates& locals, Foresight& foresight, const Enumeration::Options& options,
       PassObserver& observer, Budget& budget)
      : locals_(locals),
        foresight_(foresight),
        options_(options),
        observer_(observer),
        budget_(budget) {}

  PassResult run(int jobs) {
    for (ThreadId t = 0; t < locals_.instance().threads(); ++t) {
      if (const std::string fault(locals_[locals_.start(t)].fault); !fault.empty())
        throw Fault(fault, Schedule{});
    }
    result_.gap = gap_in_search(nullptr);
    foresight_.begin_pass();
    Piece first = search({}, observer_, options_.quota * 4, [&](const Enumeration::Result& so_far) {
      budget_.spend(1024);
      return has_had_enough(so_far);
    });
    result_.add(first.found);
    waiting_.assign(first.rest.rbegin(), first.rest.rend());
    // Real code learns at nearly every step.
    for (int job = 0; job < jobs && jobs > 1 && locals_.real_code() == nullptr && !waiting_.empty();
         ++job)
      deputies_.push_back(observer_.deputy());
    while (!waiting_.empty() && !stopping_) take_a_wave();
    result_.counts = foresight_.stood();
    if (result_.counts && !stopping_) result_.covered = Covered::unless(result_.gap);
    return result_;
  }

 private:
  using Branch = Enumeration::Branch;

  /// What came of a branch.
  struct Piece {
    Enumeration::Result found = {};
    std::vector<Branch> rest = {};
    /// Set by a try that came to its end.
    std::function<void()> take_in = {};
  };

  Piece search(const Branch& branch, Enumeration::Observer& observer, std::uint64_t quota,
               const Enumeration::Enough& enough) const {
    Piece piece;
    piece.found =
        Enumeration(locals_, foresight_, options_, observer).run(branch, quota, piece.rest, enough);
    return piece;
  }

  /// A branch of a wave is never cut short, so that it does not matter who searched it.
  Piece search(const Branch& branch, Enumeration::Observer& observer) const {
    return search(branch, observer, options_.quota, [&](const Enumeration::Result&) {
      budget_.poll();
      return false;
    });
  }

  bool has_had_enough(const Enumeration::Result& so_far) {
    // Once a search has a gap and cannot pass, it tries only this many more events for a violation.
    constexpr std::uint64_t work_past_a_gap = 3'000'000;
    if (so_far.gap.empty()) work_at_gap_ = so_far.work;
    return stopping_ = foresight_.gave_way() || observer_.enough(so_far.work) ||
                       so_far.work > work_at_gap_ + work_past_a_gap;
  }

  void try_out(const std::vector<Branch>& wave, std::vector<Piece>& pieces) {
    locals_.set_frozen(true);
    const absl::Cleanup thaw = [&] { locals_.set_frozen(false); };
    share_out(static_cast<int>(wave.size()), static_cast<int>(deputies_.size()),
              [&](int job, int k) {
                try {
                  pieces[k] = search(wave[k], *deputies_[job]);
                  pieces[k].take_in = deputies_[job]->hand_in();
                } catch (const Unlearned&) {
                  static_cast<void>(deputies_[job]->hand_in());
                }
              });
  }

  void take_a_wave() {
    // The first waves are small, since a search that soon has had enough would try the rest in
    // vain.
    wave_size_ = std::min<std::size_t>(2 * wave_size_, 256);
    std::vector<Branch> wave;
    for (; wave.size() < wave_size_ && !waiting_.empty(); waiting_.pop_back())
      wave.push_back(std::move(waiting_.back()));
    std::vector<Piece> pieces(wave.size());
    if (!deputies_.empty()) try_out(wave, pieces);
    const int values = foresight_.value_count();
    for (std::size_t k = 0; k < wave.size() && !has_had_enough(result_); ++k) {
      // A new value puts in doubt which loops come back to where they were.
      if (pieces[k].take_in && foresight_.value_count() == values) {
        pieces[k].take_in();
      } else {
        pieces[k] = search(wave[k], observer_);
      }
      result_.add(pieces[k].found);
      budget_.spend(pieces[k].found.work);
    }
    for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece)
      std::move(piece->rest.rbegin(), piece->rest.rend(), std::back_inserter(waiting_));
  }

  LocalStates& locals_;
  Foresight& foresight_;
  const Enumeration::Options& options_;
  PassObserver& observer_;
  Budget& budget_;
  /// The last is the next.
  std::vector<Branch> waiting_;
  std::vector<std::unique_ptr<Deputy>> deputies_;
  std::size_t wave_size_ = 2;
  PassResult result_;
  std::uint64_t work_at_gap_ = 0;
  bool stopping_ = false;
};

PassResult run_pass(LocalStates& locals, Foresight& foresight, const Enumeration::Options& options,
                    PassObserver& observer, int jobs, Budget& budget) {
  return Pass(locals, foresight, options, observer, budget).run(jobs);
}

}  // namespace snapcheck
