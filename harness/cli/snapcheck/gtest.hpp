// A check as one line of a GoogleTest:  EXPECT_TRUE(snapcheck::holds("mine", "w0=1 | scan"));
#pragma once

#include <gtest/gtest.h>

#include "snapcheck/command_line.hpp"

namespace snapcheck {

/// Succeeds only if `check` with these options exits with 0. Otherwise its message is the report,
/// whose replay command names `program`: one built from the same model and snapcheck::main.
inline testing::AssertionResult holds(const std::string& model, const std::string& scenario,
                                      std::vector<std::string> options = {},
                                      const std::string& program = "snapcheck") {
  options.insert(options.begin(), {program, "check", model, scenario});
  const CommandResult result = run(options);
  return (result.status == 0 ? testing::AssertionSuccess() : testing::AssertionFailure())
         << '\n'
         << result.output;
}

}  // namespace snapcheck
