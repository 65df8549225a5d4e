// From the words of a command to its output, its files and its exit status.
#include "snapcheck/command_line.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <sstream>

#include "harness/cli/parser.hpp"
#include "harness/input/files.hpp"
#include "harness/input/json.hpp"
#include "harness/input/schedule_file.hpp"
#include "harness/isolation/memory/program_heap.hpp"
#include "harness/isolation/trial.hpp"
#include "harness/machine/cluster.hpp"
#include "harness/machine/log.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"
#include "harness/tasks/faulty_run.hpp"

namespace snapcheck {
namespace {

/// Before any work, so that neither a long search nor the user's own file is lost.
void require_sound_outputs(const Command& command) {
  const OutputFlags& outputs = command.outputs;
  std::vector<std::string> claimed;
  for (const auto& output : {std::pair{"--save", outputs.save}, std::pair{"--html", outputs.html},
                             std::pair{"--svg", outputs.svg}, std::pair{"--tikz", outputs.tikz}}) {
    const std::string& path = output.second;
    if (path.empty()) continue;
    require_writable(path);
    const auto is_path = [&](const std::string& other) { return same_file(path, other); };
    if (std::ranges::any_of(claimed, is_path) ||
        std::ranges::any_of(command.files_in_use(output.first), is_path)) {
      throw BadInput(fmt::format("{} would overwrite '{}', which this command also uses",
                                 output.first, printable(path)));
    }
    claimed.push_back(path);
  }
}

void write_files(const OutputFlags& outputs, const Answer& answer) {
  if (!outputs.save.empty() && answer.execution) {
    save_schedule(outputs.save, answer.execution->problem.info().name,
                  answer.execution->problem.memory, answer.execution->history,
                  checks_to_replay(*answer.execution),
                  answer.search_on || answer.execution->ends_stuck());
  } else if (!outputs.save.empty()) {
    logger().warn("there is no run to save, so '{}' was not written", printable(outputs.save));
  }
  if (outputs.html.empty() && outputs.svg.empty() && outputs.tikz.empty()) return;
  if (!answer.exhibit) {
    logger().warn("there is no run to draw, so no page or picture was written");
    return;
  }
  const Exhibit exhibit = answer.exhibit();
  if (!outputs.html.empty()) write_atomically(outputs.html, page_of(exhibit));
  if (!outputs.svg.empty()) write_atomically(outputs.svg, exhibit.svg());
  if (!outputs.tikz.empty()) write_atomically(outputs.tikz, tikz_of(exhibit));
}

/// A fault's run, in the forms that a counterexample has.
Answer answer_for(const FaultyRun& run, const std::string& cause, const std::string& replay) {
  const Execution& execution = run.execution;
  Answer answer{Exit::fault, "", execution};
  answer.search_on = run.needs_search;
  if (execution.history.size() == 0) return answer;
  answer.output = fmt::format(
      "FAULT in {}. This run leads to it.\n\n{}\n", title_of(execution.problem),
      run_text(execution, {.sentence = cause, .steps = {execution.history.size() - 1}}));
  answer.exhibit = [=] {
    Exhibit exhibit = exhibit_of(execution, "FAULT: " + cause, "");
    exhibit.command = replay;
    return exhibit;
  };
  return answer;
}

/// Results go to the console, and the message of any error to `complain`.
[[gnu::noinline]] Exit execute(const std::vector<std::string>& words, const Console& console,
                               bool show_progress,
                               const std::function<void(const std::string&)>& complain,
                               Cluster* cluster = nullptr) {
  const program_heap::CallersFrames callers(__builtin_frame_address(0));
  const program_heap::AllocatingFor ourselves(program_heap::Owner::snapcheck);
  set_line_width(console.width);
  bool json = std::ranges::count(words, "--json") != 0;
  const auto fail = [&](Exit exit, const std::string& cause, Json more = Json::object(),
                        const std::string& tail = "") {
    more["error"] = cause;
    if (json) console.out << dump(more) << '\n';
    complain(cause + tail);
    return exit;
  };
  std::unique_ptr<Command> command;
  try {
    command = parse_command(words);
    OutputFlags& outputs = command->outputs;
    command->search.limits.show_progress = show_progress;
    command->cluster = cluster;
    logger().set_level(command->search.verbose ? spdlog::level::debug : spdlog::level::info);
    if (cluster != nullptr && cluster->rank() != 0) {
      outputs.save = outputs.html = outputs.svg = outputs.tikz = "";
      logger().set_level(spdlog::level::off);
    }
    require_sound_outputs(*command);
    require_answerable(parse_memory_orders(command->setup.memory), command->search.check.names);
    const Answer answer = command->run(console);
    if (outputs.json) {
      console.out << answer.output << std::flush;
    } else {
      console.print(answer.output);
    }
    json = false;
    if (!console.out) throw BadInput("cannot write to standard output");
    write_files(outputs, answer);
    return answer.exit;
  } catch (const BadInput& error) {
    // Ctrl-C during a wait for input shows up as a failure to read the input.
    return fail(Budget::interrupted ? Exit::incomplete : Exit::bad_input, error.what());
  } catch (const ScenarioFault& fault) {
    const auto run = fault.script ? faulty_run(fault.problem, *fault.script) : std::nullopt;
    if (!run) return fail(Exit::fault, fault.what());
    const std::string replay = replay_command(words[0], fault.problem, *fault.script,
                                              run->needs_search ? " --search-on" : "");
    const Answer answer = answer_for(*run, fault.what(), replay);
    if (!json) console.print(answer.output);
    fail(Exit::fault, fault.what(), {{"schedule", fault.script->schedule}, {"replay", replay}},
         "\nThe schedule that led there:\n  " + replay);
    try {
      write_files(command->outputs, answer);
    } catch (const BadInput& error) {
      complain(error.what());
    }
    return Exit::fault;
  } catch (const Stopped& stop) {
    return fail(Exit::incomplete, stop.what());
  } catch (const std::bad_alloc&) {
    return fail(Exit::incomplete, out_of_memory);
  } catch (const std::exception& error) {
    return fail(Exit::fault, error.what());
  }
}

std::terminate_handler earlier_terminate = nullptr;

/// Memory can also run out where nothing may throw, as when a library frees a tree. Report that as
/// incomplete, and not as a crash.
[[noreturn]] void on_terminate() {
  try {
    if (std::current_exception()) throw;
  } catch (const std::bad_alloc&) {
    dprintf(trial::standard_error(), "error: memory ran out\n");
    std::_Exit(static_cast<int>(Exit::incomplete));
  } catch (...) {
    // `earlier_terminate` names any other exception.
  }
  earlier_terminate();
  std::abort();
}

/// Tools such as `timeout` send a signal twice, so a second one must not cut the report short.
void on_interrupt(int /*signal*/) { Budget::interrupted = true; }

}  // namespace

int command_line(int argc, const char* const* argv) {
  // Not restarted, so that Ctrl-C also ends a wait for input.
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  earlier_terminate = std::set_terminate(on_terminate);
  const std::vector<std::string> words(argv, argv + argc);
  // MPI has threads of its own, which allocate at any time.
  const program_heap::AllocatingFor ourselves(program_heap::Owner::snapcheck);
  std::unique_ptr<Cluster> cluster;
  try {
    if (argc > 1 && (words[1] == "check" || words[1] == "prove")) cluster = Cluster::join();
  } catch (const BadInput& error) {
    logger().error("{}", error.what());
    return static_cast<int>(Exit::bad_input);
  }
  // Of several processes, only the first reports. The others tell the first if anything goes wrong.
  const bool reports = !cluster || cluster->rank() == 0;
  std::stringstream unheard;
  Console console = reports ? Console::standard() : Console{unheard, unheard};
  // mpirun gives each process a terminal, wherever its own output goes.
  if (cluster) console.colour = false;
  std::string complaint;
  const Exit exit = execute(
      words, console, reports && isatty(STDERR_FILENO) != 0,
      [&](const std::string& message) {
        if (reports) logger().error("{}", message);
        complaint = message;
      },
      cluster.get());
  if (!cluster) return static_cast<int>(exit);
  cluster->leave(complaint);
  // The launcher may kill the first process as soon as another has ended.
  console.out.flush();
  return cluster->status_of_the_first(static_cast<int>(exit));
}

CommandResult run(const std::vector<std::string>& words) {
  std::istringstream in;
  std::ostringstream out;
  const bool json = std::ranges::count(words, "--json") != 0;
  const Exit exit = execute(words, {in, out}, false, [&](const std::string& message) {
    if (!json) out << "error: " << message << '\n';
  });
  return {static_cast<int>(exit), out.str()};
}

}  // namespace snapcheck
