// What `prove` found, for people and for programs.
#pragma once

#include "harness/input/json.hpp"
#include "harness/tasks/prove/prove.hpp"

namespace snapcheck {

[[nodiscard]] std::string headline_of(const Proof& proof);
[[nodiscard]] std::string report_text(const Proof& proof, std::string_view program);
[[nodiscard]] Json json_of(const Proof& proof, std::string_view program);

}  // namespace snapcheck
