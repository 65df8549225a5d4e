// The course as pages. Each command in a lesson is run, and the page shows the result.
#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>
#include <md4c-html.h>

#include <filesystem>
#include <sstream>

#include "harness/cli/teaching/lessons.hpp"
#include "harness/input/files.hpp"
#include "harness/report/sources/resources.hpp"

namespace snapcheck {
namespace {

namespace fs = std::filesystem;

std::string page_name(const std::string& path) {
  return path.ends_with("README.md") ? "index.html" : fs::path(path).stem().string() + ".html";
}

std::string title_in(const std::string& path) { return source_lines(path).at(0).substr(2); }

constexpr const char* glossary_path = "docs/glossary.md";
using Replacements = std::vector<std::pair<std::string, std::string>>;

struct GlossaryHeading {
  std::size_t level;
  std::string text;
  std::string anchor;
};

std::vector<GlossaryHeading> glossary_headings() {
  std::vector<GlossaryHeading> headings;
  for (const std::string& line : source_lines(glossary_path)) {
    if (!line.starts_with("##")) continue;
    const std::size_t level = line.find(' ');
    const std::string text = line.substr(level + 1);
    headings.push_back({level, text,
                        absl::StrReplaceAll(absl::AsciiStrToLower(text),
                                            {{" ", "-"}, {",", ""}, {"'", ""}, {".", ""}})});
  }
  return headings;
}

/// Gives the glossary's headings their anchors.
Replacements glossary_anchors() {
  Replacements anchors;
  for (const auto& [level, text, anchor] : glossary_headings()) {
    anchors.emplace_back(fmt::format("<h{}>{}<", level, text),
                         fmt::format(R"(<h{} id="{}">{}<)", level, anchor, text));
  }
  return anchors;
}

/// Leads each word of the glossary to its entry, wherever the word is set in bold or as code.
Replacements glossary_links() {
  Replacements links;
  for (const auto& [level, text, anchor] : glossary_headings()) {
    if (level != 3) continue;
    for (const std::string& word : std::vector<std::string>(absl::StrSplit(text, ", "))) {
      for (const char* form : {"<code>{}</code>", "<strong>{}</strong>", "<strong>{}s</strong>",
                               "<strong>{}es</strong>"}) {
        const std::string term = fmt::format(fmt::runtime(form), word);
        links.emplace_back(
            term, fmt::format(R"(<a class="term" href="glossary.html#{}">{}</a>)", anchor, term));
      }
    }
  }
  return links;
}

/// Links to lessons lead to their pages, and get a tick once the exercise is solved.
std::string from_markdown(const std::string& markdown, const Replacements& terms) {
  std::string html;
  const auto append = [](const MD_CHAR* text, MD_SIZE size, void* to) {
    static_cast<std::string*>(to)->append(text, size);
  };
  if (md_html(markdown.data(), static_cast<MD_SIZE>(markdown.size()), append, &html, MD_FLAG_TABLES,
              0) != 0) {
    throw Fault("a lesson is not valid Markdown");
  }
  absl::StrReplaceAll({{"\"../glossary.md", "\"glossary.html"},
                       {"\"../teaching.md", "\"teaching.html"},
                       {"href=\"course/", "href=\""}},
                      &html);
  Replacements links;
  for (const std::string& path : course_pages()) {
    links.emplace_back(
        fmt::format("<a href=\"{}\"", fs::path(path).filename().string()),
        fmt::format(R"(<a href="{}" data-exercise="{}")", page_name(path), links.size()));
  }
  links.emplace_back(R"(class="start" href="1-one-pass.md")",
                     R"(class="start" href="1-one-pass.html")");
  return absl::StrReplaceAll(absl::StrReplaceAll(html, links), terms);
}

std::string command_html(const std::string& line) {
  return "<pre class=\"command\">" + escaped(line.substr(0, line.find("  #"))) + "</pre>\n";
}

/// A student needs no terminal, so the command behind a run is folded away.
std::string folded(const std::string& line) {
  return "<details class=\"aside\"><summary>At a terminal</summary>" + command_html(line) +
         "</details>\n";
}

std::string run_html(const Answer& answer, const std::vector<std::string>& checked,
                     Opening opening) {
  Exhibit exhibit = answer.exhibit();
  // The lesson has the change and the command, and defines only the `checked` properties.
  exhibit.change.clear();
  exhibit.command.clear();
  std::erase_if(exhibit.notes, [&](const Note& note) {
    return note.wrong && !checked.empty() &&
           std::ranges::none_of(checked, [&](const std::string& name) {
             return note.heading.find(' ' + name + ',') != std::string::npos;
           });
  });
  return html_of(std::move(exhibit), opening);
}

Opening opening_for(const std::string& mark) {
  if (mark == "<!-- picture -->") return Opening::as_a_picture;
  if (mark == "<!-- place -->") return Opening::without_instants;
  return mark == "<!-- predict -->" ? Opening::at_the_start : Opening::at_the_end;
}

/// `mark` is the comment that stands before the command, if any.
std::string shown_by(const std::string& line, const std::string& mark) {
  const std::unique_ptr<Command> command = command_in(line);
  for (const Assignment& assignment : assignments()) {
    if (assignment.step != line || !mark.ends_with(assignment.goal + " -->")) continue;
    Budget budget;
    return assignment.exercise().game_html(budget) + folded(line);
  }
  if (const auto solution = solution_in(*command)) {
    return fmt::format(
        "<p><a class=\"watch\" href=\"#{}{}\">Put this solution on the board</a></p>\n",
        solution->exercise.challenge.prefix, address_of(solution->script));
  }
  command->program = "snapcheck";
  std::stringstream unused;
  const Answer answer = command->run({unused, unused});
  if (!answer.execution) {
    // A reader of the page has no terminal at which to replay anything.
    std::string output;
    for (const std::string& row : std::vector<std::string>(absl::StrSplit(answer.output, '\n'))) {
      if (row.find("snapcheck replay") == std::string::npos) output += row + '\n';
    }
    return command_html(line) + "<pre>" + escaped(output) + "</pre>\n";
  }
  const Opening opening = opening_for(mark);
  return run_html(answer, command->search.check.names, opening) +
         (opening == Opening::as_a_picture ? "" : folded(line));
}

DiffLine diff_line(const std::string& line) {
  return {line.empty() ? DiffLine::Kind::same : static_cast<DiffLine::Kind>(line[0]),
          line.empty() ? "" : line.substr(2)};
}

/// Only the course's own commands are run. Those of other pages are just shown.
std::string body_of(const std::string& path) {
  const Replacements terms = path == glossary_path ? glossary_anchors() : glossary_links();
  std::string html;
  std::string markdown;
  std::string mark;
  std::string fence;
  Diff diff;
  for (const std::string& line : source_lines(path)) {
    if (fence.empty() && line.starts_with("```")) {
      // Plain text is set as code is.
      fence = line == "```text" ? "```cpp" : line;
      html += from_markdown(std::exchange(markdown, ""), terms);
      if (fence == "```cpp") html += "<pre class=\"code\">";
    } else if (line.starts_with("<!--")) {
      mark = line;
    } else if (fence.empty()) {
      markdown += line + '\n';
    } else if (line == "```") {
      html += fence == "```cpp" ? "</pre>\n" : html_of(std::exchange(diff, {}));
      fence.clear();
    } else if (fence == "```cpp") {
      html += "<span>" + escaped(line) + "\n</span>";
    } else if (fence == "```diff") {
      diff.push_back(diff_line(line));
    } else {
      html += path.starts_with("docs/course/") ? shown_by(line, std::exchange(mark, ""))
                                               : command_html(line);
    }
  }
  return html + from_markdown(markdown, terms);
}

}  // namespace

int build_site(const std::string& directory) {
  std::error_code error;
  fs::create_directories(directory, error);
  if (error)
    throw BadInput(fmt::format("cannot make '{}': {}", printable(directory), error.message()));
  const bool whole = has_the_course_models();
  const std::string menu = fmt::format(
      R"(<nav><a href="index.html">{}</a>{}<a href="glossary.html">Glossary</a></nav>)",
      whole ? "Contents" : "Sandbox", whole ? R"(<a href="sandbox.html">Sandbox</a>)" : "");
  const auto write = [&](const std::string& file, const std::string& title,
                         const std::string& body) {
    write_atomically(fs::path(directory) / file, page_of(title, menu + body));
  };
  write("glossary.html", "Glossary", body_of(glossary_path));
  write(whole ? "sandbox.html" : "index.html", "Sandbox", sandbox(write));
  if (!whole) return 0;
  write("teaching.html", "For lecturers", body_of("docs/teaching.md"));
  const std::vector<std::string> paths = course_pages();
  const int lessons = static_cast<int>(paths.size()) - 1;
  for (int k = 0; k <= lessons; ++k) {
    const auto link = [&](int to, std::string_view before) {
      return fmt::format(R"(<a href="{}">{}{}</a>)", page_name(paths[to]), before,
                         escaped(title_in(paths[to])));
    };
    write(page_name(paths[k]), title_in(paths[k]),
          fmt::format("{}<nav>{}{}</nav>\n", body_of(paths[k]), k > 1 ? link(k - 1, "Back: ") : "",
                      k < lessons ? link(k + 1, "Next: ") : ""));
  }

  return lessons;
}

}  // namespace snapcheck
