#include "harness/report/pages/page.hpp"

#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <filesystem>

#include "harness/report/pages/story.hpp"
#include "harness/report/sources/resources.hpp"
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
    // Real code has a register 0 only so that a fence has one to name.
    if (reg == 0 && history.layout->real) continue;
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
  if (const std::string plain = touches_text(step); !plain.empty())
    frame.caption += " It " + plain + '.';
  if (op.span.end == id)
    frame.caption += op.has_result() ? " It returns " + fate_of(op) + '.' : " It returns.";
  if (step.access != Access::fence)
    frame.touched = static_cast<int>(std::ranges::find(shown, step.reg) - shown.begin());
  frame.file = step.site->file;
  frame.line = step.site->line;
  return frame;
}

Json data_of(const Exhibit& exhibit) {
  Json data{{"registers", exhibit.registers},
            {"story", exhibit.story},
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
  for (const Note& note : exhibit.notes) {
    data["notes"].push_back({{"steps", note.about.steps},
                             {"events", note.about.events},
                             {"arrows", exhibit.timeline.key_arrows(note.about)},
                             {"wrong", note.wrong}});
  }
  return data;
}

/// The answers with which a page marks a reader who places the diamonds.
Json json_of(const std::vector<Instant>& instants) {
  Json json = Json::array();
  for (const Instant& instant : instants)
    json.push_back({{"op", instant.op}, {"step", instant.step}, {"missed", instant.missed}});
  return json;
}

std::string html_of(std::span<const Note> notes) {
  std::string html;
  for (const Note& note : notes) {
    html += fmt::format("<button class=\"note ending{}\"><b>{}.</b> {}</button>\n",
                        note.wrong ? " wrong" : "", escaped(note.heading),
                        escaped(note.about.sentence));
  }
  return html;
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
    absl::StrReplaceAll({{"the steps marked *", "the outlined steps"}},
                        &exhibit.notes.back().about.sentence);
  }
  const auto list = [&](const std::vector<OpId>& order, std::string heading) {
    exhibit.order_heading = std::move(heading);
    std::vector<EventId> events;
    for (const OpId op : order) {
      events.push_back(event_of(history, op));
      const Operation& placed = history.ops[op];
      const bool plain = !placed.has_result() && placed.returned();
      exhibit.order.push_back(name_of(history.ops, op) + (plain ? "" : ": " + fate_of(placed)));
    }
    // Under weak memory the order need not follow the clock, so operations get no points.
    if (!execution.problem.memory.weak()) exhibit.timeline.place_points(events);
  };
  if (const Misfit* misfit = misfit_of(execution)) {
    list(misfit->longest_order, "The longest order that fits");
    exhibit.order.push_back(
        fmt::format("No call fits here: {}", fmt::join(dead_ends_of(*misfit, history.ops), "; ")));
  } else if (const auto instants = instants_by_the_rule(execution.subject())) {
    exhibit.instants = *instants;
    std::vector<OpId> order;
    for (const auto& [op, step, missed] : *instants) {
      order.push_back(op);
      std::ranges::find(exhibit.timeline.bars, event_of(history, op), &Timeline::Bar::event)
          ->expected = step;
    }
    list(order, "A linearization, by Jayanti's rule");
  } else if (const auto explanation = order_of(execution)) {
    list(explanation->order, execution.problem.memory.weak()
                                 ? "An order that gives these results and keeps each thread's own"
                                 : "An order that gives these results: a linearization");
  }
  const std::vector<RegisterId> shown = registers_in(history);
  for (const RegisterId reg : shown)
    exhibit.registers.push_back(history.layout->registers[reg].name);
  for (int steps = 0; steps <= history.size(); ++steps) {
    exhibit.frames.push_back(frame_after(history, steps, shown));
  }
  exhibit.story = story_of(execution.problem, history, shown);
  exhibit.command = replay_command(file_name(program), execution);
  exhibit.change = Listing(*execution.problem.model).change();
  return exhibit;
}

std::string html_of(Exhibit exhibit, Opening opening) {
  constexpr std::array classes{"", " suspense", " picture", " placing"};
  if (opening == Opening::as_a_picture) exhibit.notes.clear();
  if (opening == Opening::without_instants) exhibit.timeline.points.clear();
  if (opening >= Opening::as_a_picture) exhibit.order.clear();
  Json data = data_of(exhibit);
  if (opening == Opening::without_instants) data["instants"] = json_of(exhibit.instants);
  const std::span notes(exhibit.notes);
  const std::size_t leading = std::min<std::size_t>(notes.size(), 1);
  std::string html = fmt::format(
      R"(<section class="run{0}" tabindex="0" aria-label="{1}">
<p class="problem">{1}</p>
<p class="headline ending{2}">{3}</p>
{4}<div class="stage"></div>
<div class="figure"><div class="relay" hidden></div><div class="scroller">{5}{6}</div>
<div class="controls"><button class="back" aria-label="Previous step">←</button>
<input type="range" min="0" max="{7}" value="{7}" aria-label="Step" autocomplete="off">
<button class="forward" aria-label="Next step">→</button>
<button class="project" aria-pressed="false">Projector</button></div></div>
<div class="overview" title="The whole run. The frame is the part shown above." hidden></div>
<p class="now" aria-live="polite"></p>
<div class="source"><p></p><pre class="code"></pre></div>
{8})",
      classes[static_cast<std::size_t>(opening)], escaped(exhibit.timeline.title),
      std::ranges::any_of(notes, &Note::wrong) ? " wrong" : "", escaped(exhibit.headline),
      html_of(notes.first(leading)), exhibit.svg(Flow::across), exhibit.svg(Flow::down),
      exhibit.frames.size() - 1, html_of(notes.subspan(leading)));
  if (!exhibit.order.empty()) {
    html += fmt::format(R"(<div class="ending"><p><b>{}</b></p><ol class="order">)",
                        escaped(exhibit.order_heading));
    for (const std::string& entry : exhibit.order) html += "<li>" + escaped(entry) + "</li>";
    html += "</ol></div>\n";
  }
  if (!exhibit.change.empty()) html += "<p><b>The change</b></p>" + html_of(exhibit.change);
  if (!exhibit.command.empty())
    html += "<pre class=\"command\">" + escaped(exhibit.command) + "</pre>\n";
  return html + html_of(data) + "</section>\n";
}

std::string page_of(const Exhibit& exhibit) {
  return page_of(exhibit.timeline.title, html_of(exhibit));
}

}  // namespace snapcheck
