#include "harness/runtime/known_pasts.hpp"

namespace snapcheck {

template <class Advance>
KnownPasts::Past KnownPasts::extend(OpId op, Key key, bool begins, Advance advance) {
  const auto known = pasts_.find(key);
  const bool repeat = known != pasts_.end();
  Pause pause = advance(repeat ? Sandbox::Rules::repeating : Sandbox::Rules::watched);
  if (repeat && pause.does_as(pauses_[known->second])) return known->second;
  if (repeat && pause.fault.empty())
    pause = {.fault = model_.instance().fault_in(op, nondeterministic)};
  const auto past = static_cast<Past>(pauses_.size());
  // A turn that went wrong must be watched every time.
  if (pause.fault.empty()) pasts_.emplace(key, past);
  std::string image;
  if (takes_images_ && pause.next) model_.save(op, begins, *pause.next, image);
  local_states_.push_back(image.empty() ? undefined : images_.number_of(image));
  pauses_.push_back(std::move(pause));
  return past;
}

KnownPasts::Past KnownPasts::begin(OpId op, Past before) {
  const Legacy legacy = defined(before) ? Legacy(pauses_[before].status) : std::nullopt;
  return extend(op, {model_.begins_afresh(legacy) ? undefined : before, int{op}}, true,
                [&](Sandbox::Rules rules) { return model_.begin(op, legacy, rules); });
}

KnownPasts::Past KnownPasts::resume(OpId op, Past past, Reply reply) {
  const Action action = pauses_[past].next.value_or(Action{});
  return extend(op, {past, reply}, false,
                [&](Sandbox::Rules rules) { return model_.resume(op, action, reply, rules); });
}

void KnownPasts::make_room() {
  constexpr std::size_t most = 200'000;
  if (pauses_.size() < most) return;
  pauses_.clear();
  local_states_.clear();
  pasts_.clear();
}

}  // namespace snapcheck
