#include "harness/report/page.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <filesystem>

#include "harness/input/json.hpp"
#include "harness/report/resources.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

std::string file_name(std::string_view path) { return std::filesystem::path(path).filename(); }

/// Only the registers that the run touches: a model may have hundreds.
std::vector<RegisterId> registers_in(const History& history) {
  constexpr std::size_t few = 12;
  std::vector<RegisterId> shown;
  const std::size_t count = history.layout->registers.size();
  for (RegisterId reg = 0; reg < static_cast<RegisterId>(count); ++reg) {
    if (count <= few || std::ranges::count(history.steps, reg, &Step::reg) != 0)
      shown.push_back(reg);
  }
  return shown;
}

Exhibit::Frame frame_after(const History& history, int steps,
                           const std::vector<RegisterId>& shown) {
  Exhibit::Frame frame{"Before the first step."};
  for (const RegisterId reg : shown) {
    frame.values.push_back(value_after(history, reg, steps));
    frame.links.push_back(links_after(history, reg, steps));
  }
  if (steps == 0) return frame;
  const StepId id = steps - 1;
  const Step& step = history.steps[id];
  const Operation& op = history.ops[step.op];
  frame.caption = fmt::format("Step {}, {} of {}: {}.", steps, step.site->label,
                              name_of(history.ops, step.op), describe(history, id));
  if (op.span.end == id)
    frame.caption += op.is_scan() ? " It returns " + fate_of(op) + '.' : " It returns.";
  if (step.access != Access::fence)
    frame.touched = static_cast<int>(std::ranges::find(shown, step.reg) - shown.begin());
  frame.file = step.site->file;
  frame.line = step.site->line;
  return frame;
}

/// What the page's script needs. It builds the elements itself, as text.
std::string data_of(const Exhibit& exhibit) {
  Json data{{"registers", exhibit.registers},
            {"frames", Json::array()},
            {"sources", Json::array()},
            {"notes", Json::array()}};
  std::vector<std::string> files;
  for (const Exhibit::Frame& frame : exhibit.frames) {
    const auto source = std::ranges::find(files, frame.file) - files.begin();
    if (!frame.file.empty() && source == std::ssize(files)) {
      files.push_back(frame.file);
      data["sources"].push_back(
          {{"name", file_name(frame.file)}, {"lines", source_lines(frame.file)}});
    }
    data["frames"].push_back({{"caption", frame.caption},
                              {"values", frame.values},
                              {"links", frame.links},
                              {"touched", frame.touched},
                              {"source", frame.file.empty() ? 0 : source},
                              {"line", frame.line}});
  }
  for (const Exhibit::Note& note : exhibit.notes) {
    data["notes"].push_back({{"steps", note.about.steps}, {"events", note.about.events}});
  }
  return absl::StrReplaceAll(dump(data), {{"<", "\\u003c"}});
}

}  // namespace

Exhibit exhibit_of(const Execution& execution, std::string headline, std::string_view program) {
  const History& history = execution.history;
  Exhibit exhibit{std::move(headline),
                  timeline_of(execution.subject(), title_of(execution.problem))};
  for (const Execution::Broken& broken : execution.broken) {
    exhibit.notes.push_back(
        {fmt::format("Broken: {}, “{}”", broken.property->id, broken.property->title),
         broken.violation});
  }
  if (const auto explanation = order_of(execution)) {
    exhibit.order_heading = explanation->heading;
    for (const OpId op : explanation->order) {
      const Operation& placed = history.ops[op];
      const bool plain = placed.is_write() && placed.returned();
      exhibit.order.push_back(name_of(history.ops, op) + (plain ? "" : ": " + fate_of(placed)));
    }
  }
  const std::vector<RegisterId> shown = registers_in(history);
  for (const RegisterId reg : shown)
    exhibit.registers.push_back(history.layout->registers[reg].name);
  for (int steps = 0; steps <= history.size(); ++steps) {
    exhibit.frames.push_back(frame_after(history, steps, shown));
  }
  exhibit.command = replay_command(file_name(program), execution);
  return exhibit;
}

std::string html_of(const Exhibit& exhibit) {
  std::string html = fmt::format(
      R"(<section class="run" tabindex="0" aria-label="{0}">
<p class="problem">{0}</p>
<p class="headline">{1}</p>
<div class="scroller">{2}</div>
<div class="controls"><button class="back" aria-label="Previous step">←</button>
<input type="range" min="0" max="{3}" value="{3}" aria-label="Step">
<button class="forward" aria-label="Next step">→</button></div>
<p class="now" aria-live="polite"></p>
<div class="panels"><table class="memory"></table><div class="source"><p></p><pre></pre></div></div>
)",
      escaped(exhibit.timeline.title), escaped(exhibit.headline), exhibit.svg(),
      exhibit.frames.size() - 1);
  for (const Exhibit::Note& note : exhibit.notes) {
    html += fmt::format("<button class=\"note\"><b>{}.</b> {}</button>\n", escaped(note.heading),
                        escaped(note.about.sentence));
  }
  if (!exhibit.order.empty()) {
    html += fmt::format(R"(<p><b>{}</b></p><ol class="order">)", escaped(exhibit.order_heading));
    for (const std::string& entry : exhibit.order) html += "<li>" + escaped(entry) + "</li>";
    html += "</ol>\n";
  }
  if (!exhibit.command.empty())
    html += "<pre class=\"command\">" + escaped(exhibit.command) + "</pre>\n";
  return html + "<script type=\"application/json\">" + data_of(exhibit) + "</script>\n</section>\n";
}

std::string page_of(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!doctype html>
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
                     escaped(title), resources().at("harness/report/assets/page.css"), body,
                     resources().at("harness/report/assets/page.js"));
}

std::string page_of(const Exhibit& exhibit) {
  return page_of(exhibit.timeline.title, html_of(exhibit));
}

}  // namespace snapcheck
