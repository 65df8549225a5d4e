// The log, which goes to standard error so that standard output holds only results.
#pragma once

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace snapcheck {

/// Not spdlog's default logger: that belongs to the program that uses this library.
inline spdlog::logger& logger() {
  static spdlog::logger own = [] {
    spdlog::logger made("snapcheck", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made.set_pattern("%l: %v");
    return made;
  }();
  return own;
}

}  // namespace snapcheck
