#include "harness/input/history/stamps.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/strip.h>
#include <absl/time/time.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace snapcheck {
namespace {

std::optional<Stamp> stamp_in_text(const std::string& text) {
  char* end = nullptr;
  const Stamp number = std::strtold(text.c_str(), &end);
  if (!text.empty() && end == text.data() + text.size())
    return std::isfinite(number) ? std::optional(number) : std::nullopt;
  // A space in a format stands for any amount of space, or none.
  for (const char* format : {"%Y-%m-%dT%H:%M:%E*S %Ez", "%Y-%m-%d %H:%M:%E*S %Ez",
                             "%Y-%m-%dT%H:%M:%E*S", "%Y-%m-%d %H:%M:%E*S", "%H:%M:%E*S"}) {
    if (absl::Time time; absl::ParseTime(format, absl::StripSuffix(text, " UTC"), &time, nullptr))
      return absl::ToUnixNanos(time);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Stamp> stamp_of(const Json& json) {
  if (json.is_number_unsigned()) return json.get<std::uint64_t>();
  if (json.is_number_integer()) return json.get<std::int64_t>();
  // By way of its digits, so that it equals the same number given as text.
  if (json.is_number()) return stamp_in_text(fmt::format("{}", json.get<double>()));
  if (!json.is_string()) return std::nullopt;
  std::string text = json.get<std::string>();
  absl::StripAsciiWhitespace(&text);
  return stamp_in_text(text);
}

bool is_too_fine(std::string_view number) {
  constexpr int digits_kept = 15;
  std::string_view digits = number.substr(0, number.find_first_of("eE"));
  if (digits.find('.') == std::string_view::npos) return false;
  digits = digits.substr(0, digits.find_last_not_of('0') + 1);
  return !digits.ends_with('.') && std::ranges::count_if(digits, absl::ascii_isdigit) > digits_kept;
}

}  // namespace snapcheck
