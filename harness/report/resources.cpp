#include "harness/report/resources.hpp"

#include <fstream>
#include <sstream>

namespace snapcheck {

Resources& resources() {
  static Resources all = library_resources();
  return all;
}

std::vector<std::string> source_lines(const std::string& path) {
  std::stringstream text;
  if (const auto built_in = resources().find(path); built_in != resources().end()) {
    text << built_in->second;
  } else {
    text << std::ifstream(path).rdbuf();
  }
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

}  // namespace snapcheck
