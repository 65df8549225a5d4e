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

std::optional<Stamp> stamp_in_text(std::string text) {
  char* end = nullptr;
  const Stamp number = std::strtold(text.c_str(), &end);
  if (!text.empty() && end == text.data() + text.size())
    return std::isfinite(number) ? std::optional(number) : std::nullopt;
  std::ranges::replace(text, '/', '-');
  // A space in a format stands for any amount of space, or none.
  for (const char* format : {"%Y-%m-%dT%H:%M:%E*S %Ez", "%Y-%m-%d %H:%M:%E*S %Ez",
                             "%Y-%m-%dT%H:%M:%E*S", "%Y-%m-%d %H:%M:%E*S", "%H:%M:%E*S"}) {
    absl::Time time;
    if (!absl::ParseTime(format, absl::StripSuffix(text, " UTC"), &time, nullptr)) continue;
    // Out of range, as with a year of two digits, all times would come out the same.
    constexpr absl::Duration range = absl::Hours(24 * 365 * 290);
    if (absl::AbsDuration(time - absl::UnixEpoch()) < range) return absl::ToUnixNanos(time);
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

TimeKind kind_of_time(const Json& json) {
  const std::string text = json.is_string() ? json.get<std::string>() : "";
  if (text.find(':') == std::string::npos) return TimeKind::number;
  return text.find_first_of("-/") == std::string::npos ? TimeKind::time_of_day : TimeKind::date;
}

}  // namespace snapcheck
