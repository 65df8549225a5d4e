#include "harness/report/pages/html.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include "harness/report/pages/timeline.hpp"
#include "harness/report/sources/resources.hpp"

namespace snapcheck {

std::string page_of(std::string_view title, std::string_view body) {
  const auto assets = [](std::initializer_list<const char*> names) {
    std::string text;
    for (const char* name : names)
      text += resources().at(std::string("harness/report/pages/assets/") + name);
    return text;
  };
  return fmt::format(
      R"(<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{}</title>
<style>{}</style>
</head>
<body>
<main>
{}</main>
<script>{}</script>
</body>
</html>
)",
      escaped(title),
      assets({"page.css", "stage.css", "run.css", "game.css", "course.css", "media.css"}), body,
      assets({"page.js", "story.js", "stage.js", "placing.js", "run.js", "table.js", "trace.js",
              "course.js", "game.js"}));
}

std::string html_of(const Json& data) {
  return "<script type=\"application/json\">" +
         absl::StrReplaceAll(dump(data), {{"<", "\\u003c"}}) + "</script>\n";
}

std::string html_of(const Diff& diff) {
  std::string html;
  for (const DiffLine& line : diff) {
    const char* tag = line.kind == DiffLine::Kind::same    ? "span"
                      : line.kind == DiffLine::Kind::added ? "ins"
                                                           : "del";
    html += fmt::format("<{0}>{1}\n</{0}>", tag, escaped(line.marked()));
  }
  return html.empty() ? "" : "<pre class=\"diff\">" + html + "</pre>\n";
}

}  // namespace snapcheck
