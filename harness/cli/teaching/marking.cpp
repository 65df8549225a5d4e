// Marks a class's answers, from a spreadsheet with a row for each.
#include <absl/strings/match.h>
#include <fmt/format.h>

#include "harness/cli/teaching/exercise.hpp"
#include "harness/input/files.hpp"
#include "harness/input/history/csv_reader.hpp"
#include "harness/report/text.hpp"

namespace snapcheck {
namespace {

struct Submission {
  int line;
  std::string student;
  std::string exercise;
  std::string answer;
};

/// The first column whose heading has one of `words` in it, as a form's "Your answer" does.
std::size_t column_with(const CsvReader::Row& header, std::initializer_list<const char*> words,
                        std::size_t besides = -1) {
  for (const char* word : words) {
    for (std::size_t k = 0; k < header.size(); ++k) {
      if (k != besides && absl::StrContains(absl::AsciiStrToLower(header[k]), word)) return k;
    }
  }
  return header.size();
}

std::vector<Submission> submissions_in(const std::string& path) {
  constexpr std::size_t most_megabytes = 16;
  const std::string text = read_text(path, most_megabytes);
  std::size_t answer = 0;
  std::size_t student = 0;
  std::optional<Headed> sheet = find_header(text, [&](const CsvReader::Row& row) {
    answer = column_with(row, {"answer", "schedule", "link"});
    student = column_with(row, {"student", "name", "mail"}, answer);
    return std::max(answer, student) < row.size();
  });
  if (!sheet)
    throw BadInput(
        fmt::format("{} must be CSV, with the headings 'student' and 'answer'", printable(path)));
  auto& [header, reader] = *sheet;
  const std::size_t exercise = column_with(header, {"exercise"}, answer);
  std::vector<Submission> all;
  while (!reader.at_end()) {
    const int line = reader.line();
    std::optional<CsvReader::Row> row = reader.row();
    if (!row)
      throw BadInput(fmt::format("{}, line {}: a quote is never closed", printable(path), line));
    while (!row->empty() && row->back().empty()) row->pop_back();
    if (row->empty() || *row == header) continue;
    // A schedule with commas and no quotes has spilled over into further fields.
    while (row->size() > header.size()) {
      (*row)[answer] += ' ' + (*row)[answer + 1];
      row->erase(row->begin() + static_cast<std::ptrdiff_t>(answer) + 1);
    }
    row->resize(header.size() + 1);
    all.push_back({line, (*row)[student], (*row)[exercise], (*row)[answer]});
  }
  if (all.empty()) throw BadInput(fmt::format("{} has no answers", printable(path)));
  return all;
}

}  // namespace

Answer mark_class(const std::string& path, bool json,
                  const std::function<Exercise(const std::string&)>& exercise_for) {
  Json marks = Json::array();
  Rows rows;
  int right = 0;
  for (const auto& [line, student, name, answer] : submissions_in(path)) {
    std::string mark = "unreadable";
    std::string why;
    try {
      if (answer.empty()) throw BadInput("there is no answer");
      const Exercise exercise = exercise_for(name);
      const auto solution = exercise.solved_by(exercise.played(exercise.script_in(answer)));
      mark = solution ? "right" : "wrong";
      why = solution ? "" : "this is not a run in which " + exercise.challenge.task;
      right += solution ? 1 : 0;
    } catch (const BadInput& error) {
      why = error.what();
    }
    marks.push_back(
        {{"line", line}, {"student", student}, {"exercise", name}, {"mark", mark}, {"why", why}});
    rows.push_back({printable(student), printable(name), mark, why});
  }
  const Json report{{"answers", marks.size()}, {"right", right}, {"marks", marks}};
  return {right == std::ssize(marks) ? Exit::holds : Exit::violated,
          json ? dump(report) + '\n'
               : table(rows) + fmt::format("\n{} of {} right\n", right, marks.size())};
}

}  // namespace snapcheck
