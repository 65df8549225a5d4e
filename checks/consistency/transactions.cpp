#include "checks/consistency/transactions.hpp"

#include <algorithm>

namespace snapcheck {
namespace {

constexpr Value word_of(detail::Mark mark) { return static_cast<Value>(mark); }

}  // namespace

Cells result_of_reads(const Cells& values) {
  using detail::Mark;
  Cells words;
  if (values.size() > 1) words.push_back(word_of(Mark::open));
  for (const Value value : values) {
    words.push_back(word_of(value == unwritten ? Mark::nil : Mark::integer));
    if (value != unwritten) words.push_back(value);
  }
  if (values.size() > 1) words.push_back(word_of(Mark::close));
  return words;
}

Cells result_of_cas(bool wrote) { return {word_of(detail::Mark::boolean), wrote ? 1 : 0}; }

Cells values_read(const Operation& op) {
  using detail::Mark;
  Cells values;
  for (auto word = op.result.begin(); word != op.result.end(); ++word) {
    if (*word == word_of(Mark::boolean)) break;
    if (*word == word_of(Mark::nil)) values.push_back(unwritten);
    if (*word == word_of(Mark::integer)) values.push_back(*++word);
  }
  return values;
}

bool may_write(const Operation& op) {
  return std::ranges::any_of(accesses_of(op), [&](const KeyAccess& access) {
    return access.kind == KeyAccess::Kind::write ||
           (access.kind == KeyAccess::Kind::cas && op.result != result_of_cas(false));
  });
}

KeySpecification::KeySpecification(int keys, Value initial) {
  Value tree = initial;
  for (std::int64_t leaves = 1; leaves < keys; leaves <<= bits_per_level, ++levels_) {
    Node node;
    node.fill(tree);
    tree = nodes_.number_of(node);
  }
  roots_.number_of(tree);
}

Specification::Effect KeySpecification::apply(State state, const Operation& op) {
  Value tree = roots_[state];
  Cells read;
  for (const auto& [kind, key, value, expected] : accesses_of(op)) {
    if (kind == KeyAccess::Kind::cas) {
      if (get(tree, key) != expected) return {id_of(result_of_cas(false)), state};
      return {id_of(result_of_cas(true)), roots_.number_of(with(tree, levels_, key, value))};
    }
    if (kind == KeyAccess::Kind::read) read.push_back(get(tree, key));
    if (kind == KeyAccess::Kind::write) tree = with(tree, levels_, key, value);
  }
  return {id_of(result_of_reads(read)), roots_.number_of(tree)};
}

std::size_t KeySpecification::branch(KeyId key, int level) {
  return (key >> (level - 1) * bits_per_level) % Node().size();
}

Value KeySpecification::get(Value tree, KeyId key) const {
  for (int level = levels_; level > 0; --level)
    tree = nodes_[static_cast<int>(tree)][branch(key, level)];
  return tree;
}

Value KeySpecification::with(Value tree, int level, KeyId key, Value value) {
  if (level == 0) return value;
  Node node = nodes_[static_cast<int>(tree)];
  node[branch(key, level)] = with(node[branch(key, level)], level - 1, key, value);
  return nodes_.number_of(node);
}

}  // namespace snapcheck
