// Each random program runs both as real code and on the shim, which share no front end.
#include "tests/native/program.hpp"
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

using real::Line;

struct ShimMemory : Algorithm {
  using enum std::memory_order;

  Array<CASRegister<Value>> atoms{"atoms", real::places};
  Array<Plain<Value>> data{"data", real::places};
  CASRegister<bool> mutex{"mutex"};

  Value load(Line l) { return atoms[l.place].read("load", l.order); }
  void store(Line l) { atoms[l.place].write(l.value, "store", l.order); }
  Value add(Line l) { return atoms[l.place].fetch_add(l.value, "add", l.order); }
  Value exchange(Line l) { return atoms[l.place].exchange(l.value, "exchange", l.order); }
  Value cas(Line l) {
    Value found = 0;
    atoms[l.place].cas(0, l.value, found, "cas", l.order);
    return found;
  }
  void double_by_cas(Line l) {
    for (Value found = 0; !atoms[l.place].cas(Value{found}, 2 * found, found, "double", l.order);)
      continue;
  }
  static void fence(Line l) { snapcheck::fence(l.order, "fence"); }
  Value read(Line l) { return data[l.place].read("read"); }
  void write(Line l) { data[l.place].write(l.value, "write"); }
  void lock() {
    while (!mutex.cas(false, true, "lock", acquire, relaxed)) continue;
  }
  void unlock() { mutex.exchange(false, "unlock", release); }
  void await(Line l) {
    while (load(l) == 0) continue;
  }
};

const auto drawn_shim =
    Object<ShimMemory, real::PlainMemory>({.name = "drawn-shim", .scenario = "run(0) | run(1)"})
        .call("run", real::run_routine);

Line random_line(Random& random, bool weak, bool plain) {
  using enum std::memory_order;
  constexpr std::array kinds{Line::load,  Line::load,          Line::store,
                             Line::store, Line::add,           Line::exchange,
                             Line::cas,   Line::double_by_cas, Line::fence};
  Line line{kinds[random() % kinds.size()], static_cast<std::uint8_t>(random() % real::places),
            static_cast<std::uint8_t>(between(random, 1, 2))};
  if (plain && random() % 3 == 0) line.kind = random() % 2 == 0 ? Line::read : Line::write;
  if (random() % 20 == 0) line.kind = Line::await;
  const std::memory_order one_sided = line.kind == Line::store ? release
                                      : line.kind == Line::load || line.kind == Line::await
                                          ? acquire
                                          : acq_rel;
  if (weak) line.order = std::array{relaxed, one_sided, one_sided, seq_cst}[random() % 4];
  return line;
}

real::Routine random_routine(Random& random, bool weak, bool plain) {
  std::vector<Line> lines;
  for (int left = between(random, 1, 3); left > 0; --left)
    lines.push_back(random_line(random, weak, plain));
  if (lines.size() > 1 && random() % 2 == 0) lines.insert(lines.end() - 1, {Line::skip_if_zero});
  if (random() % 4 == 0) {
    lines.insert(lines.begin(), {Line::lock});
    lines.push_back({Line::unlock});
  }
  real::Routine routine;
  std::ranges::copy(lines, routine.begin());
  return routine;
}

/// In the same terms for both: a deadlock is a fault of a model, and a violation by real code.
Json findings(const std::string& model, const std::string& scenario,
              std::vector<std::string> options = {}) {
  options.insert(options.begin(), {"check", model, scenario, "--keep-going", "--json"});
  const CommandResult result = snapcheck(options);
  Json report = Json::parse(result.output);
  if (report.contains("error"))
    return report["error"].get<std::string>().find("no way of going on") != std::string::npos
               ? "stuck"
               : report;
  Json& properties = report["properties"];
  if (properties["race-free"]["verdict"] == "violated") return "races";
  if (properties.contains("deadlock-free") && properties["deadlock-free"]["verdict"] == "violated")
    return "stuck";
  return {{"verdict", report["verdict"]}, {"outcomes", report["outcomes"]}};
}

void compare(unsigned salt, int programs) {
  Random random = seeded(salt);
  std::map<std::string, int> met;
  for (int k = 0; k < programs; ++k) {
    const bool weak = random() % 2 == 0;
    const bool plain = random() % 2 == 0;
    for (real::Routine& routine : real::program) routine = random_routine(random, weak, plain);
    const std::string scenario = std::array{"run(0) | run(1)", "run(0) run(1) | run(2)",
                                            "run(0) | run(1) | run(2)"}[random() % 3];
    SCOPED_TRACE(testing::Message() << "program " << k << " on " << scenario);
    const Json expected = findings("drawn-shim", scenario);
    ++met[expected.is_string() ? expected : expected["verdict"]];
    for (const std::vector<std::string>& options :
         {std::vector<std::string>{},
          {"--search", "rc11", "--no-reduce", k % 2 == 0 ? "all" : "values"}}) {
      const Json found = findings("drawn-real", scenario, options);
      // Either may come to one of these before the other.
      if (!expected.is_string() || !found.is_string() || !plain ||
          std::ranges::none_of(real::program, [](auto& lines) {
            return std::ranges::count(lines, Line::await, &Line::kind) != 0;
          })) {
        EXPECT_EQ(found, expected);
      }
    }
  }
  if (!on_fixed_seed()) return;
  for (const char* kind : {"holds", "violated", "races", "stuck"}) EXPECT_GT(met[kind], 0) << kind;
}

TEST(RealCode, AgreesWithTheShimOnRandomPrograms) { compare(1, 15); }

TEST(RealCode, AgreesWithTheShimOnRandomProgramsAtLength) { compare(2, 70); }

TEST(RealCode, ARaceThatSteersAThreadIsReportedAsARace) {
  real::program = {
      {{{{Line::write, 0, 1}}},
       {{{Line::lock}, {Line::write, 0, 2}, {Line::add, 0, 1}, {Line::unlock}}},
       {{{Line::double_by_cas, 1}, {Line::read}, {Line::skip_if_zero}, {Line::exchange, 1, 2}}}}};
  EXPECT_EQ(findings("drawn-real", "run(0) run(1) | run(2)", {"--search", "rc11"}), "races");
}

}  // namespace
}  // namespace snapcheck::test
