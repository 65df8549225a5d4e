#include "harness/sweep/sweep.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <list>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

/// A process that checks one scenario and writes one line of JSON. It is killed with this object.
class Child {
 public:
  Child(ScenarioIndex at, Scenario checked, const std::function<Json()>& work)
      : index(at), scenario(std::move(checked)) {
    std::array<int, 2> ends{};
    const pid_t parent = getpid();
    if (pipe(ends.data()) != 0 || (pid_ = fork()) < 0) {
      throw std::system_error(errno, std::generic_category(), "cannot start a process");
    }
    if (pid_ == 0) {
      // It must not outlive a sweep that is killed, nor hold that sweep's lock on its log.
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(ends[1], STDOUT_FILENO + 2);
      close_range(STDOUT_FILENO + 3, ~0U, 0);
      _exit(getppid() == parent && dprintf(STDOUT_FILENO + 2, "%s", dump(work()).c_str()) > 0 ? 0
                                                                                              : 1);
    }
    close(ends[1]);
    pipe_ = ends[0];
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    close(pipe_);
    if (pid_ <= 0) return;
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }

  [[nodiscard]] pollfd watch() const { return {pipe_, POLLIN, 0}; }

  /// Waits for its answer.
  Json result() {
    std::string text;
    std::array<char, 4096> buffer{};
    for (ssize_t count = 0; (count = read(pipe_, buffer.data(), buffer.size())) > 0;) {
      text.append(buffer.data(), count);
    }
    int status = 0;
    waitpid(std::exchange(pid_, 0), &status, 0);
    if (Json::accept(text)) return Json::parse(text);
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) {
      return {{"verdict", name_of(Verdict::incomplete)}, {"reason", "its process was killed"}};
    }
    return {{"fault", "the check ended without a result"}};
  }

  const ScenarioIndex index;
  const Scenario scenario;

 private:
  pid_t pid_ = 0;
  int pipe_ = -1;
};

Json check_one(const Problem& problem, const CheckOptions& options, const Limits& limits) {
  try {
    Budget budget(limits);
    const Report report = check(problem, options, budget);
    Json line{{"verdict", name_of(report.verdict())}, {"states", report.states}};
    for (const Property* property : report.violated()) line["broken"].push_back(property->id);
    if (!report.shortfall.empty()) line["reason"] = report.shortfall;
    return line;
  } catch (const BadInput& error) {
    return {{"bad_input", error.what()}};
  } catch (const Fault& fault) {
    return {{"fault", fault.what()}, {"schedule", fault.schedule ? Json(*fault.schedule) : Json()}};
  } catch (const std::exception& error) {
    return {{"fault", error.what()}};
  }
}

class Sweep {
 public:
  Sweep(const ModelType& model, CheckOptions options, const Limits& limits, Progress& progress,
        SweepLog* log)
      : model_(model),
        options_(std::move(options)),
        budget_(limits),
        progress_(progress),
        log_(log) {
    jobs_ = std::exchange(options_.space.jobs, 1);
    options_.explain = options_.shrink = options_.keep_going = false;
    each_.megabytes = limits.megabytes.value_or(default_memory_limit()) / jobs_;
  }

  void run(const SweepPlan& plan) {
    budget_.begin("scenarios");
    ScenarioIndex next = 0;
    for_each_scenario(plan.sizes, plan.contract, [&](const Scenario& scenario) {
      const ScenarioIndex index = next++;
      if (!plan.includes(index) || progress_.holds(index)) return !progress_.past_failure(index);
      while (children_.size() >= jobs_) wait();
      if (progress_.past_failure(index)) return false;
      children_.emplace_back(index, scenario, [&] {
        return check_one({&model_, scenario}, options_, each_);
      });
      return true;
    });
    while (!children_.empty()) wait();
  }

 private:
  void wait() {
    std::vector<pollfd> watched;
    for (const Child& child : children_) watched.push_back(child.watch());
    constexpr int milliseconds = 50;
    poll(watched.data(), watched.size(), milliseconds);
    budget_.poll();
    auto child = children_.begin();
    for (const pollfd& entry : watched) {
      if (entry.revents != 0) take(*child);
      child = entry.revents != 0 ? children_.erase(child) : std::next(child);
    }
    children_.remove_if(
        [&](const Child& running) { return progress_.past_failure(running.index); });
  }

  void take(Child& child) {
    const Json result = child.result();
    if (result.contains("bad_input")) throw BadInput(result["bad_input"].get<std::string>());
    if (result.contains("fault")) {
      const Json schedule = result.value("schedule", Json());
      throw ScenarioFault(
          Fault(result["fault"],
                schedule.is_null() ? std::nullopt : std::optional(schedule.get<Schedule>())),
          {&model_, child.scenario});
    }
    Json line{{"index", child.index},
              {"scenario", child.scenario.text()},
              {"cells", child.scenario.cells}};
    line.update(result);
    if (log_ != nullptr) log_->append(line);
    progress_.record(child.index, verdict_named(result["verdict"].get<std::string>()));
    budget_.spend(1);
  }

  const ModelType& model_;
  CheckOptions options_;
  Budget budget_;
  Limits each_;
  std::size_t jobs_ = 1;
  Progress& progress_;
  SweepLog* log_;
  std::list<Child> children_;
};

}  // namespace

void sweep(const ModelType& model, const SweepPlan& plan, const CheckOptions& options,
           const Limits& limits, Progress& progress, SweepLog* log) {
  Sweep(model, options, limits, progress, log).run(plan);
}

Verdict Coverage::verdict() const {
  if (failure) return Verdict::violated;
  return first_open ? Verdict::incomplete : Verdict::holds;
}

Coverage coverage_of(const SweepPlan& plan, const Progress& progress) {
  Coverage coverage;
  ScenarioIndex next = 0;
  for_each_scenario(plan.sizes, plan.contract, [&](const Scenario& scenario) {
    const ScenarioIndex index = next++;
    if (progress.failure == index) {
      coverage.failure = scenario;
    } else if (progress.holds(index)) {
      ++coverage.held;
    } else if (plan.includes(index) && !coverage.first_open) {
      coverage.first_open = scenario;
    }
    return !coverage.failure && (!coverage.first_open || next < progress.extent());
  });
  return coverage;
}

}  // namespace snapcheck
