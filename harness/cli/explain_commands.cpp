// list and explain: what there is, and what it means.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <filesystem>

#include "harness/cli/commands.hpp"
#include "harness/input/json.hpp"
#include "harness/relacy/choosers.hpp"
#include "harness/report/resources.hpp"
#include "harness/report/text.hpp"
#include "harness/report/words.hpp"

namespace snapcheck {
namespace {

/// A model on its default scenario, run often enough to have met its lines.
struct Specimen {
  explicit Specimen(const ModelType& model)
      : runner({&model, parse_scenario(model.info.scenario),
                MemoryOrders{.as_written = seems_weak(model, {})}}) {
    constexpr unsigned runs = 200;
    static_cast<void>(random_runs(runner, runs));
    properties = blank_judgement(runner.instance(), Search::states, {}).checked();
  }

  Runner runner;
  Properties properties;
};

bool is_variant(const ModelType& model) { return model.info.name.find('/') != std::string::npos; }

std::string bounds_text(const ModelType& model) {
  if (model.info.bounds == nullptr) return "none declared";
  const Problem problem{&model, parse_scenario(model.info.scenario)};
  return fmt::format("write {} and scan {}, for {}", problem.bounds().write, problem.bounds().scan,
                     counted(problem.scenario.cells, "cell"));
}

std::string progress_text(const ModelInfo& info) {
  constexpr std::array names{"wait-free", "lock-free", "obstruction-free", "blocking"};
  return info.progress ? names[static_cast<std::size_t>(*info.progress)] : "none claimed";
}

std::string about(const ModelType& model) {
  return paragraph("  " + model.info.summary, 2) +
         table({{"contract", contract_text(model.info.contract)},
                {"step bounds", bounds_text(model)},
                {"progress", progress_text(model.info)},
                {"scenario", model.info.scenario}});
}

std::string explain_model(const ModelType& model, const std::string& program) {
  const Specimen specimen(model);
  std::string text = model.info.name + '\n' + about(model);
  std::set<std::string> files{model.file};
  for (const auto& site : specimen.runner.instance().layout()->sites) {
    if (!is_variant(model)) files.insert(site->file);
  }
  for (auto file = files.rbegin(); file != files.rend(); ++file) {
    text += '\n' + *file + '\n';
    int number = 0;
    for (const std::string& line : source_lines(*file))
      text += fmt::format("{:>5}  {}\n", ++number, line);
  }
  std::vector<std::string_view> ids;
  for (const Property* property : specimen.properties) ids.push_back(property->id);
  text +=
      "\nIt is checked for\n" + paragraph(fmt::format("  {}", fmt::join(ids, " ")), 2) + "\nTry\n";
  for (const ModelType* other : all_models()) {
    if (other == &model || other->info.name.starts_with(model.info.name + '/')) {
      text += fmt::format("  {} check {}\n", shell_word(program), shell_word(other->info.name));
    }
  }
  return text;
}

/// The lines of each model whose steps have these labels.
std::string lines_with(const Property& property, const std::vector<std::string>& labels) {
  std::string text;
  for (const ModelType* model : all_models()) {
    if (is_variant(*model) || !model->info.witness) continue;
    const Specimen specimen(*model);
    if (std::ranges::count(specimen.properties, &property) == 0) continue;
    std::set<std::pair<std::string, int>> places;
    for (const auto& site : specimen.runner.instance().layout()->sites) {
      if (std::ranges::count(labels, site->label) != 0) places.emplace(site->file, site->line);
    }
    Rows rows;
    for (const auto& [file, line] : places) {
      const std::vector<std::string> source = source_lines(file);
      rows.push_back({fmt::format("{}:{}", std::filesystem::path(file).filename().string(), line),
                      line <= std::ssize(source)
                          ? std::string(absl::StripAsciiWhitespace(source[line - 1]))
                          : ""});
    }
    text += table(rows);
  }
  return text;
}

/// The manual's section on a property, with the source lines that its "Upheld by" names.
std::string explain_property(const Property& property, const std::string& program) {
  const std::string heading = fmt::format("### {}", property.id);
  std::string text = fmt::format("{}: {}\n", property.id, property.title);
  std::string block;
  bool inside = false;
  const auto flush = [&] {
    if (block.empty()) return;
    std::vector<std::string> labels;
    for (std::size_t open = 0;
         block.starts_with("Upheld") && (open = block.find('`', open)) != std::string::npos;) {
      const std::size_t close = block.find('`', open + 1);
      labels.push_back(block.substr(open + 1, close - open - 1));
      open = close + 1;
    }
    text += '\n' + paragraph(std::exchange(block, ""));
    if (!labels.empty()) text += lines_with(property, labels);
  };
  for (const std::string& line : source_lines("docs/properties.md")) {
    if (line.starts_with('#')) inside = line == heading;
    if (!inside || line.empty() || line.starts_with('#') || line.starts_with("```")) {
      flush();
    } else if (line.starts_with("snapcheck ")) {
      text += "  " + shell_word(program) +
              line.substr(line.find(' '), line.find("  #") - line.find(' ')) + '\n';
    } else if (line.starts_with("./run ")) {
      text += "  " + line + '\n';
    } else if (line.starts_with("    ")) {
      text +=
          (text.ends_with(std::string(property.title) + '\n') ? "\n" : "") + line.substr(2) + '\n';
    } else {
      block += (block.empty() ? "" : " ") + line;
    }
  }
  flush();
  return text;
}

}  // namespace

std::string contract_text(const Contract& contract) {
  const char* writers = contract.single_writer ? "one writer per cell" : "any writers";
  return fmt::format("{}, {}", contract.one_writing_thread ? "one writing thread" : writers,
                     contract.single_scanner ? "one scanner" : "any scanners");
}

Answer run_list(const Arguments& arguments) {
  std::string text;
  Json models = Json::array();
  for (const ModelType* model : all_models()) {
    const ModelInfo& info = model->info;
    text += (text.empty() ? "" : "\n") + info.name + '\n' + about(*model);
    models.push_back({{"name", info.name},
                      {"summary", info.summary},
                      {"scenario", info.scenario},
                      {"single_writer", info.contract.single_writer},
                      {"single_scanner", info.contract.single_scanner},
                      {"one_writing_thread", info.contract.one_writing_thread},
                      {"progress", info.progress ? Json(progress_text(info)) : Json()},
                      {"witness", info.witness.has_value()}});
  }
  return {.output = arguments.json ? dump({{"models", models}}) + '\n' : text};
}

Answer run_explain(const Arguments& arguments) {
  require_operands(arguments, 0, 1, "explain NAME");
  if (arguments.operands.empty()) {
    Rows rows;
    for (const Property& property : catalog())
      rows.push_back({std::string(property.id), std::string(property.title)});
    return {.output = "Give one of these, a signature such as F, or a model from `list`.\n" +
                      table(rows)};
  }
  const std::string& name = arguments.operands[0];
  if (const ModelType* model = model_named(name))
    return {.output = explain_model(*model, arguments.program)};
  Answer answer;
  for (const Property* property : named(name)) {
    answer.output +=
        (answer.output.empty() ? "" : "\n\n") + explain_property(*property, arguments.program);
  }
  if (!answer.output.empty()) return answer;
  std::vector<std::string> names;
  for (const Property& property : catalog()) names.emplace_back(property.id);
  for (const ModelType* model : all_models()) names.push_back(model->info.name);
  throw BadInput(fmt::format("'{}' is neither a property nor a model. Did you mean '{}'?",
                             printable(name), nearest(name, names)));
}

}  // namespace snapcheck
