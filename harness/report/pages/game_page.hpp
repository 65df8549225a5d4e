// The page on which someone plays the scheduler.
#pragma once

#include "harness/report/pages/html.hpp"
#include "harness/tasks/play/game.hpp"

namespace snapcheck {

/// What a player is to bring about: that the game's query happens, or else that properties break.
struct Challenge {
  /// The key under which the browser remembers that the challenge was met.
  std::string id;
  /// Completes "Find a schedule in which ...".
  std::string task;
  /// The run must break all of these, and none of `keeps`.
  Properties breaks = {};
  Properties keeps = {};
  /// Stands before the schedule in the page's address, where a page has other games too.
  std::string prefix = {};
};

/// `script` as a game has it in its page's address: "1.0.0b1", with a `b` for going back.
[[nodiscard]] std::string address_of(const Script& script);

/// What the page's script is given.
[[nodiscard]] Json json_of(const Game& game);
/// For the body of a page.
[[nodiscard]] std::string html_of(const Game& game, std::string_view program,
                                  const std::optional<Challenge>& challenge = {});

}  // namespace snapcheck
