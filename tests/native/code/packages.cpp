// Headers as Debian ships them, in libxenium-dev and libabsl-dev.
#include <absl/flags/internal/sequence_lock.h>

#include <cassert>
#include <map>
#include <mutex>
#include <thread>
#include <vector>
#include <xenium/left_right.hpp>
#include <xenium/seqlock.hpp>

#include "tests/native/code/cell.hpp"

namespace real::packages {

template <class... Policies>
struct Seqlock {
  xenium::seqlock<Pair, Policies...> lock{Pair{}};

  void store(long v) { lock.store({v, v}); }
  [[nodiscard]] Pair load() const { return lock.load(); }
};
const auto one_slot = cell<Seqlock<>>("xenium-seqlock");
const auto two_slots = cell<Seqlock<xenium::policy::slots<2>>>("xenium-two-slots");

struct Abseil {
  absl::flags_internal::SequenceLock lock;
  std::array<std::atomic<std::uint64_t>, 2> words{};

  Abseil() { lock.MarkInitialized(); }
  void store(long v) {
    const Pair next{v, v};
    lock.Write(words.data(), &next, sizeof next);
  }
  [[nodiscard]] Pair load() const {
    Pair copy{};
    while (!lock.TryRead(&copy, words.data(), sizeof copy)) continue;
    return copy;
  }
};
const auto abseil = cell<Abseil>("abseil");

/// `ballast` is heap that no call touches, which the benchmark varies.
template <std::size_t megabytes>
struct Map : xenium::left_right<std::map<long, long>> {
  std::vector<char> ballast = std::vector<char>(megabytes << 20, 1);
};

template <std::size_t megabytes>
auto map(const char* name) {
  return snapcheck::Native<Map<megabytes>>(
             {.name = name, .scenario = "put(1,5) put(2,6) | all all"})
      .call("put", [](auto& m, long key, long v) { m.update([&](auto& side) { side[key] = v; }); })
      .call("all", [](auto& m) { return m.read([](const auto& side) { return side; }); });
}
const auto left_right = map<0>("xenium-left-right");
const auto heavy_left_right = map<64>("xenium-left-right-with-64-mb");

}  // namespace real::packages
