// Sharing numbered pieces of work out among the cores.
#pragma once

#include <atomic>
#include <future>
#include <vector>

namespace snapcheck {

/// Below this many states, the work is done sooner than a thread is started.
inline constexpr std::size_t worth_sharing = 2048;

/// Calls `work(job, piece)` once for each piece. Which job takes which is chance.
template <class Work>
void share_out(int pieces, int jobs, const Work& work) {
  std::atomic<int> next = 0;
  const auto take_pieces = [&](int job) {
    for (int piece = next++; piece < pieces; piece = next++) work(job, piece);
  };
  std::vector<std::future<void>> helpers;
  for (int job = 1; job < jobs; ++job)
    helpers.push_back(std::async(std::launch::async, take_pieces, job));
  take_pieces(0);
  for (auto& helper : helpers) helper.get();
}

}  // namespace snapcheck
