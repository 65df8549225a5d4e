// Every oracle can fail. Each is given a correct run, with one thing made wrong by hand.
#include "tests/support/support.hpp"

namespace snapcheck::test {
namespace {

struct Specimen {
  const char* model;
  const char* scenario;
  const char* schedule;
};

// Steps count from 0 here.

/// on r0 r1 a0, wa wx wb, wa, wa, a1 off b0 b1.
constexpr Specimen figure1{"jayanti1", "w0=2 w0=3 | w1=4 | scan", "2 2 2 2 0 0 0 0 1 2 2 2 2"};
/// wa wx, on r a, wa wx wb, off b, then a second scan.
constexpr Specimen in_turn{"jayanti1", "w0=1 w0=2 | scan scan", "0 0 1 1 1 0 0 0 1 1 1 1 1 1 1"};
/// r on, wa wx, fb fa fx fb', fb fa fx fb', a off b.
constexpr Specimen forwards{"jayanti2", "w0=1 | scan", "1 1 0 0 0 0 0 0 0 0 0 0 1 1 1"};
/// r on, wa wx fb fa fx, a off b, r, fb'.
constexpr Specimen overtaken{"jayanti2", "w0=1 | scan scan", "1 1 0 0 0 0 0 1 1 1 1 0"};
/// r r on, then for each write wa wx and two forwards, then a a off b b.
constexpr Specimen both_seen{"jayanti2", "w0=1 w1=2 | scan",
                             "1 1 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 1 1 1"};
/// vx r on, vx a ap off, vx b ap' ss vx' ss' end, vx.
constexpr Specimen one_push{"jayanti3", "scan", "0 0 0 0 0 0 0 0 0 0 0 0 0 0 0"};
/// a b wv wa, a b.
constexpr Specimen collects{"afek", "w0=1 | scan", "0 0 0 0 1 1"};
/// Two writes and two scans that all overlap, with the scans returning (1,0) and (1,2).
constexpr Specimen crossed{"afek", "w0=1 | w1=2 | scan | scan",
                           "0 1 2 3 0 0 0 0 0 2 2 2 2 2 2 2 1 1 1 1 1 1 1 1 1 3 3 3 3 3 3 3"};

void read_from(History& h, StepId read, StepId write) {
  std::ranges::find(h.reads_from, read, &ReadsFrom::read)->write = h.steps[read].source = write;
}

void also_read_from(History& h, StepId read, StepId write) {
  h.reads_from.insert(std::ranges::find(h.reads_from, read, &ReadsFrom::read), {write, read});
}

void fail(History& h, StepId sc) {
  h.steps[sc].succeeded = false;
  h.steps[sc].written = undefined;
}

struct Damage {
  Specimen specimen;
  /// Done before the events are derived, and after.
  void (*to_history)(History&);
  void (*to_events)(Subject&) = nullptr;
};

const std::map<std::string, Damage> damages{
    {"RB.1", {in_turn, [](History& h) { h.returned_before[2] = 0b10; }}},
    {"RB.2", {figure1, [](History& h) { h.returned_before[3].set(0); }}},
    {"V.1", {in_turn, [](History& h) { h.returned_before[1].set(2); }}},
    {"ES.1", {in_turn, [](History& h) { h.ops[1].span.start = 6; }}},
    {"ES.2",
     {in_turn, nullptr, [](Subject& s) { s.events.scans[1].a[0] = s.events.scans[0].a[0]; }}},
    {"ES.3", {forwards, nullptr, [](Subject& s) { s.events.forwards.pop_back(); }}},
    {"M.1", {figure1, [](History& h) { h.steps[3].read = 1; }}},
    {"M.2", {figure1, [](History& h) { read_from(h, 9, initially); }}},
    {"M.3", {figure1, [](History& h) { also_read_from(h, 9, initially); }}},
    {"M.4", {figure1, [](History& h) { h.steps[7].time = 4; }}},
    {"M+.1a", {forwards, [](History& h) { read_from(h, 6, undefined); }}},
    {"M+.1b", {forwards, [](History& h) { h.steps[3].read = 0; }}},
    {"M+.1c", {forwards, [](History& h) { h.steps[7].succeeded = false; }}},
    {"M+.2", {forwards, [](History& h) { read_from(h, 14, 7); }}},
    {"M+.3", {forwards, [](History& h) { also_read_from(h, 14, 7); }}},
    {"M+.4", {forwards, [](History& h) { h.steps[11].time = 7; }}},
    {"M+.5", {forwards, [](History& h) { h.steps[7].link = undefined; }}},
    {"M+.6", {forwards, [](History& h) { h.steps[11].link = 4; }}},
    {"M+.7", {forwards, [](History& h) { h.steps[6].succeeded = false; }}},
    {"L.1", {forwards, [](History& h) { h.steps[11].link = 4; }}},
    {"L.2", {forwards, [](History& h) { h.steps[6].succeeded = false; }}},
    {"L.3", {forwards, [](History& h) { h.steps[7].succeeded = h.steps[11].succeeded = false; }}},
    {"L1.1", {in_turn, [](History& h) { read_from(h, 6, initially); }}},
    {"L1.2", {figure1, nullptr, [](Subject& s) { s.events.scans[0].off = 3; }}},
    {"L2.1", {overtaken, [](History& h) { h.steps[11].written = 1; }}},
    {"L2.2", {forwards, [](History& h) { read_from(h, 10, initially); }}},
    {"L2.3", {both_seen, nullptr, [](Subject& s) { s.events.scans[0].off = 3; }}},
    {"L2.4",
     {forwards,
      [](History& h) {
        fail(h, 7);
        fail(h, 11);
      }}},
    {"L3.1", {one_push, [](History& h) { fail(h, 2); }}},
    {"L3.2", {one_push, [](History& h) { fail(h, 12); }}},
    {"L3.3", {one_push, [](History& h) { fail(h, 6); }}},
    {"L3.4", {one_push, [](History& h) { fail(h, 13); }}},
    {"S.0", {figure1, nullptr, [](Subject& s) { s.events.writes[2].a = undefined; }}},
    {"F+.3c", {forwards, nullptr, [](Subject& s) { s.events.forwards[0].store = undefined; }}},
    {"F+.3d", {forwards, [](History& h) { read_from(h, 6, initially); }}},
    {"F+.4b", {forwards, nullptr, [](Subject& s) { s.events.scans[0].r[0] = 7; }}},
    {"F+.4c",
     {forwards, nullptr,
      [](Subject& s) { std::swap(s.events.forwards[0], s.events.forwards[1]); }}},
    {"F+.4d", {forwards, [](History& h) { std::swap(h.steps[4].time, h.steps[5].time); }}},
    {"F+.5a", {forwards, [](History& h) { read_from(h, 3, initially); }}},
    {"F+.5b", {forwards, nullptr, [](Subject& s) { s.events.forwards[0].validate = undefined; }}},
    {"F.1", {in_turn, nullptr, [](Subject& s) { s.events.scan_of[3] = 0; }}},
    {"F.2",
     {figure1,
      [](History& h) {
        h.ops[3].result = {3, 4};
      }}},
    {"F.3a", {figure1, [](History& h) { h.steps[6].reg = h.steps[4].reg; }}},
    {"F.3b", {figure1, [](History& h) { h.steps[6].written = 0; }}},
    {"F.4a", {in_turn, [](History& h) { h.ops[3].span.start = 9; }}},
    {"F.4b", {figure1, [](History& h) { std::swap(h.steps[1].time, h.steps[3].time); }}},
    {"F.5a",
     {in_turn, nullptr,
      [](Subject& s) {
        s.events.forwarded.push_back({event_of(s.h, 0), 0});
      }}},
    {"F.5b", {figure1, nullptr, [](Subject& s) { s.events.forwarded.clear(); }}},
    {"F.5c",
     {figure1, nullptr,
      [](Subject& s) {
        s.events.forwarded.push_back({event_of(s.h, 2), 0});
      }}},
    {"F.6", {figure1, [](History& h) { read_from(h, 11, 1); }}},
    {"F.7a",
     {in_turn, nullptr,
      [](Subject& s) {
        s.events.forwarded[0] = {event_of(s.h, 0), 1};
      }}},
    {"F.7b", {figure1, nullptr, [](Subject& s) { s.events.forwarded[0].write = 0; }}},
    {"J.1", {in_turn, nullptr, [](Subject& s) { s.events.writes[2].b = undefined; }}},
    {"J.2a", {in_turn, [](History& h) { read_from(h, 14, 7); }}},
    {"J.2b",
     {in_turn, nullptr, [](Subject& s) { s.events.forwarded[0].write = event_of(s.h, 0); }}},
    {"A.1", {collects, [](History& h) { read_from(h, 4, initially); }}},
    {"A.2",
     {collects, nullptr, [](Subject& s) { std::swap(s.events.scans[1].a, s.events.scans[1].b); }}},
    {"S.1",
     {figure1,
      [](History& h) {
        h.ops[3].result = {2, 0};
      }}},
    {"S.2", {figure1, [](History& h) { read_from(h, 11, 1); }}},
    {"S.3",
     {in_turn, nullptr,
      [](Subject& s) {
        s.events.forwarded.push_back({event_of(s.h, 0), 0});
      }}},
    {"S.4",
     {figure1,
      [](History& h) {
        h.returned_before[1].reset();
        h.steps[7].time = 4;
      }}},
    {"S.5", {in_turn, nullptr, [](Subject& s) { s.events.writes[1].a = undefined; }}},
    {"S.6", {crossed, nullptr, [](Subject& s) { s.events.scans[s.events.scan_of[3]].a[0] = 3; }}},
    {"construction",
     {in_turn,
      [](History& h) {
        h.returned_before[3].reset();
        h.ops[3].span = {0, 1};
      },
      [](Subject& s) {
        s.events.scans[1].span = {10, 14};
      }}},
    {"linearizable",
     {figure1,
      [](History& h) {
        h.ops[3].result = {0, 4};
      }}},
    {"sequentially-consistent", {in_turn, [](History& h) { h.ops[3].result = {1}; }}},
    {"race-free",
     {forwards,
      [](History& h) {
        for (Step& step : h.steps) step.order = MemoryOrder::plain;
      }}},
    {"lock-free",
     {forwards,
      [](History& h) {
        h.cycles = {{0, 1}};
      }}},
    {"obstruction-free",
     {forwards,
      [](History& h) {
        h.cycles = {{0, 1}};
      }}},
    {"memory-safe",
     {forwards,
      [](History& h) {
        h.mishap = {memory_safe_id, "It frees a block twice."};
      }}},
    {"crash-free",
     {forwards,
      [](History& h) {
        h.mishap = {crash_free_id, "It aborts."};
      }}},
    {"deadlock-free",
     {forwards,
      [](History& h) {
        h.mishap = {deadlock_free_id, "It waits."};
      }}},
    {"wait-free", {forwards, nullptr, [](Subject& s) { s.bounds.write = 9; }}},
};

class CanFail : public testing::TestWithParam<std::string> {};

TEST_P(CanFail, Oracle) {
  const Property& oracle = property(GetParam());
  const Damage& damage = damages.at(GetParam());
  const Problem given = problem(damage.specimen.model, damage.specimen.scenario);
  History history = replayed(given, damage.specimen.schedule);
  ASSERT_FALSE(judge(oracle, {history, given.witness(), given.bounds()}).violated);
  if (damage.to_history != nullptr) damage.to_history(history);
  Subject subject(history, given.witness(), given.bounds());
  if (damage.to_events != nullptr) damage.to_events(subject);
  const Finding finding = judge(oracle, subject, Finding::Detail::with_violation);
  EXPECT_TRUE(finding.violated);
  EXPECT_THAT(finding.violation.sentence, testing::EndsWith("."));
}

std::vector<std::string> every_id() {
  std::vector<std::string> all;
  for (const Property& entry : catalog()) all.emplace_back(entry.id);
  return all;
}

INSTANTIATE_TEST_SUITE_P(Every, CanFail, testing::ValuesIn(every_id()), as_identifier);

TEST(Names, StandForPropertiesOrSignatures) {
  using testing::ElementsAre;
  EXPECT_THAT(ids(named("f.7")), ElementsAre("F.7a", "F.7b"));
  EXPECT_THAT(ids(named("S")), ElementsAre("V.1", "S.0", "S.1", "S.2", "S.3", "S.4", "S.5", "S.6"));
  EXPECT_THAT(ids(named("F+")), testing::IsSupersetOf({"F+.5b", "F.4a"}));
  EXPECT_THAT(ids(named("F")), Not(testing::Contains("F+.5b")));
  EXPECT_THAT(ids(named("F.")), ElementsAre());
}

}  // namespace
}  // namespace snapcheck::test
