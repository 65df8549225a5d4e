// Draws a run in TikZ, for slides and handouts: the timeline of svg.cpp, with the memory under it.
//
// Each part is written once, with the step from which it shows. So the file defines one command,
// and \snapcheckfigure{7} is the run as it stands after step 7.
#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include "harness/input/errors.hpp"
#include "harness/report/pages/geometry.hpp"
#include "harness/report/pages/page.hpp"

namespace snapcheck {
namespace {

/// `text` in a typewriter font, so that nothing in it is a command. What pdfLaTeX has no glyph for
/// becomes a question mark.
std::string in_tex(std::string_view text) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 4> symbols{
      {{"→", R"($\to$)"}, {"⊥", R"($\bot$)"}, {"σ", R"($\sigma$)"}, {"…", "..."}}};
  std::string tex;
  for (; !text.empty(); text.remove_prefix(1)) {
    const auto* symbol =
        std::ranges::find_if(symbols, [&](auto& s) { return text.starts_with(s.first); });
    const auto c = static_cast<unsigned char>(text[0]);
    if (symbol != symbols.end()) {
      tex += symbol->second;
    } else if (std::string_view(R"(\{}$&#^_%~`)").find(text[0]) != std::string_view::npos) {
      tex += fmt::format(R"(\char{}{{}})", c);
    } else if ((c & 0xc0) != 0x80) {
      tex += absl::ascii_isprint(c) ? text[0] : '?';
    }
  }
  return tex;
}

class TikzDrawing {
 public:
  explicit TikzDrawing(const Exhibit& exhibit)
      : exhibit_(exhibit),
        t_(exhibit.timeline),
        g_(t_, Flow::across),
        width_(std::max(g_.length, 480)) {
    constexpr int longest = 15'000;  // TeX has no length above 16,383 points.
    if (width_ > longest) throw BadInput("this run is too long for TeX. Use --svg or --html");
  }

  std::string document() {
    timeline();
    const int top = memory(g_.breadth + line_height);
    for (int steps = 0; steps < std::ssize(exhibit_.frames); ++steps) {
      at(steps,
         fmt::format(R"(\node[anchor=north west,align=left,text width={}pt] at (0,{}) {{{}}};)",
                     width_ * 3 / 4 - 10, top, in_tex(exhibit_.frames[steps].caption)));
    }
    const int height = top + 4 * line_height;
    return fmt::format(
        R"tex(% Made by snapcheck. pdflatex turns this into a PDF with a page for each step.
% For slides, copy the \newcommand: \snapcheckfigure{{k}} is the run after step k, from 0 to {0}.
\documentclass{{article}}
\usepackage[paperwidth={1}pt,paperheight={2}pt,margin=8pt]{{geometry}}
\usepackage{{tikz}}
\newcommand{{\snapcheckfigure}}[1]{{\begin{{tikzpicture}}[x=.75pt,y=-.75pt,>=latex,
  font=\ttfamily\fontsize{{9}}{{10.5}}\selectfont,every node/.style={{align=center,inner sep=1pt}},
  bar/.style={{draw=gray,fill=gray!10}},write/.style={{draw,fill=gray!35}},
  read/.style={{draw,fill=white,rounded corners}},failure/.style={{read,dashed}},barrier/.style={{read}},
  reads/.style={{->,gray}},forwards/.style={{->,very thick,dashed,green!40!black}},
  band/.style={{draw=blue,fill=blue!10,rounded corners}},touched/.style={{fill=yellow!40}}]
\useasboundingbox (0,0) rectangle ({3},{4});
{5}\end{{tikzpicture}}}}
\pagestyle{{empty}}
\begin{{document}}
\foreach \step in {{0,...,{0}}} {{\noindent\snapcheckfigure{{\step}}\newpage}}
\end{{document}}
)tex",
        exhibit_.frames.size() - 1, width_ * 3 / 4 + 20, height * 3 / 4 + 24, width_, height,
        body_);
  }

 private:
  void timeline() {
    constexpr std::array shapes{"read", "write", "failure", "barrier"};
    const auto each = [](const auto& list, auto draw) {
      for (int k = 0; k < std::ssize(list); ++k) draw(k, list[k]);
    };
    each(t_.lanes, [&](int k, auto& name) { from(-1, text({g_.names, g_.lanes[k]}, {name})); });
    each(t_.numbers, [&](int k, int number) {
      from(k, text({t_.marks.empty() ? g_.columns[k] : g_.marks[k].time, g_.numbers},
                   {std::to_string(number)}));
    });
    each(t_.bands, [&](int k, auto& band) {
      from(band.first, box("band", g_.bands[k]) + text(g_.bands[k], {band.label}));
    });
    each(t_.bars, [&](int k, auto& bar) {
      const auto& [time, side] = g_.bars[k].box;
      from(bar.first,
           fmt::format(R"(\path[bar] ({1},{2})--({0},{2})--({0},{3})--({1},{3}){4};)", time.from,
                       time.to, side.from, side.to, bar.pending ? "" : "--cycle") +
               text({g_.bars[k].label, side}, {bar.label}));
      if (!bar.result.empty()) from(bar.last, text({g_.bars[k].result, side}, {bar.result}));
    });
    each(t_.arrows, [&](int k, auto& arrow) {
      if (!arrow.forwards() && t_.marks[arrow.from].lane == t_.marks[arrow.to].lane) return;
      const Geometry::Route& r = g_.arrows[k];
      from(arrow.to, fmt::format(R"(\draw[{}] ({},{})|-({},{})--({},{});)",
                                 arrow.forwards() ? "forwards" : "reads", r.out_time, r.out_side,
                                 r.in_time, r.track, r.in_time, r.in_side));
    });
    each(t_.marks, [&](int k, auto& mark) {
      from(k,
           box(shapes[mark.shape], g_.marks[k]) + text(g_.marks[k], lines_in(mark, Flow::across)));
    });
    each(t_.points, [&](int k, auto& point) {
      from(static_cast<int>(t_.numbers.size()) - 1,
           fmt::format(R"(\fill[teal!70!black,shift={{({},{})}}] (0,-13)--(12,0)--(0,13)--(-12,0))"
                       R"((0,0) node[white] {{{}}};)",
                       g_.points[k], g_.lanes[point.lane].middle(), point.number));
    });
  }

  /// A box for each register, in as many rows as it takes from `top` down. Returns the lower edge.
  int memory(int top) {
    constexpr int row = 3 * line_height;
    int left = 0;
    for (int reg = 0; reg < std::ssize(exhibit_.registers); ++reg) {
      int size = pixels_for(exhibit_.registers[reg]);
      for (const Exhibit::Frame& frame : exhibit_.frames)
        size = std::max(size, pixels_for(frame.values[reg]));
      size += line_height;
      // The cells of one array touch.
      const std::string& name = exhibit_.registers[reg];
      if (left > 0 && (!name.ends_with(']') || name.ends_with("[0]"))) left += line_height;
      if (left > 0 && left + size > width_) std::tie(left, top) = std::pair{0, top + row};
      const Geometry::Box cell{{left, left + size}, {top + line_height, top + row - 6}};
      from(-1, text({cell.time, {top, top + line_height}}, {exhibit_.registers[reg]}));
      for (int steps = 0; steps < std::ssize(exhibit_.frames); ++steps) {
        const Exhibit::Frame& frame = exhibit_.frames[steps];
        at(steps, box(frame.touched == reg ? "draw,touched" : "draw", cell) +
                      text(cell, {frame.values[reg]}));
      }

      left += size;
    }
    return top + row;
  }

  static std::string box(std::string_view style, const Geometry::Box& b) {
    return fmt::format(R"(\path[{}] ({},{}) rectangle ({},{});)", style, b.time.from, b.side.from,
                       b.time.to, b.side.to);
  }

  static std::string text(const Geometry::Box& b, std::vector<std::string> lines) {
    for (std::string& line : lines) line = '{' + in_tex(line) + '}';
    return fmt::format(R"(\node at ({},{}) {{{}}};)", b.time.middle(), b.side.middle(),
                       fmt::join(lines, R"(\\)"));
  }

  /// `part` shows once the step of `column` has been taken.
  void from(int column, const std::string& part) {
    body_ += fmt::format("\\ifnum#1>{} {}\\fi\n", column, part);
  }

  void at(int steps, const std::string& part) {
    body_ += fmt::format("\\ifnum#1={} {}\\fi\n", steps, part);
  }

  const Exhibit& exhibit_;
  const Timeline& t_;
  Geometry g_;
  int width_;
  std::string body_;
};

}  // namespace

std::string tikz_of(const Exhibit& exhibit) { return TikzDrawing(exhibit).document(); }

}  // namespace snapcheck
