// One ASCII text, as different systems and editors save it.
#pragma once

#include <absl/strings/str_replace.h>

#include <string>
#include <vector>

namespace snapcheck::test {

inline std::vector<std::string> saved_every_way(const std::string& text) {
  const std::string crlf = absl::StrReplaceAll(text, {{"\n", "\r\n"}});
  std::string little;
  std::string big;
  for (const char c : crlf) {
    little += {c, 0};
    big += {0, c};
  }
  return {text,
          crlf,
          "\xef\xbb\xbf" + crlf,
          "\xff\xfe" + little,
          "\xfe\xff" + big,
          little,
          absl::StrReplaceAll(text, {{"\n", "\n\n  \n"}}),
          text.substr(0, text.size() - 1)};
}

}  // namespace snapcheck::test
