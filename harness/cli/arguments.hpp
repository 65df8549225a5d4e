// The command line, parsed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/tasks/check.hpp"
#include "harness/tasks/sweep/scenarios.hpp"

namespace snapcheck {

enum class Command : std::uint8_t {
  help,
  check,
  prove,
  weaken,
  mutate,
  replay,
  list,
  sweep,
  find,
  history,
  explain,
  step,
  learn
};

struct Arguments {
  std::string program;
  Command command = Command::help;
  /// What `help` prints.
  std::string help;
  /// The words that are not options.
  std::vector<std::string> operands;

  std::optional<int> cells;
  std::string memory;
  bool ignore_contract = false;
  CheckOptions check;
  Limits limits;
  std::string checkpoint;
  std::optional<double> checkpoint_interval;
  /// The options that bear on what is searched, in a fixed order.
  std::string question;
  /// Set by the program, if it is one of several processes.
  Cluster* cluster = nullptr;

  std::optional<std::string> schedule;
  std::string stale;
  std::string early;
  std::string other_model;
  bool search_on = false;
  bool endless = false;

  std::optional<int> ops;
  std::optional<int> threads;
  int values = 2;
  bool simple = false;

  Sizes sizes;
  std::string shard = "1/1";
  std::string log;
  bool summary = false;

  Value initial = 0;
  std::optional<int> exercise;
  std::optional<std::string> answer;

  std::string save;
  std::string html;
  std::string svg;
  std::string play;
  bool json = false;
  bool verbose = false;
};

/// The first word is the program. Throws `BadInput`.
[[nodiscard]] Arguments parse_arguments(const std::vector<std::string>& words);

}  // namespace snapcheck
