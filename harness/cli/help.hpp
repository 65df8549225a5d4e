// What `--help` shows besides the options: their layout, and examples.
#pragma once

#include <CLI/CLI.hpp>
#include <memory>

#include "harness/cli/arguments.hpp"

namespace snapcheck {

[[nodiscard]] std::string footer_of(Command command);
[[nodiscard]] std::shared_ptr<CLI::FormatterBase> help_formatter();

}  // namespace snapcheck
