#include "checks/history/result_words.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

namespace snapcheck {

std::string spelled(const detail::ResultWords& words, Spelling spelling) {
  using detail::Mark;
  const bool json = spelling == Spelling::json;
  if (words == no_return) return json ? "null" : "nothing, for it would wait or fail";
  std::string text;
  Mark previous = Mark::open;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const auto mark = static_cast<Mark>(words[at]);
    if (mark != Mark::close && previous != Mark::open && previous != Mark::some) text += ',';
    switch (mark) {
      case Mark::open: text += json ? '[' : '('; break;
      case Mark::close: text += json ? ']' : ')'; break;
      case Mark::some: break;
      case Mark::nil: text += json ? "null" : "nil"; break;
      // An optional that holds an empty one must not look like an empty one itself.
      case Mark::none:
        text += previous == Mark::some ? (json ? "[null]" : "(⊥)") : (json ? "null" : "⊥");
        break;
      case Mark::boolean: text += words[++at] != 0 ? "true" : "false"; break;
      case Mark::integer: text += std::to_string(words[++at]); break;
      case Mark::huge: text += std::to_string(static_cast<std::uint64_t>(words[++at])); break;
      case Mark::real: {
        const auto number = std::bit_cast<double>(words[++at]);
        text += fmt::format("{0}{1}{0}", json && !std::isfinite(number) ? "\"" : "", number);
      }
    }
    previous = mark;
  }
  return text;
}

}  // namespace snapcheck
