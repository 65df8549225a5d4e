#include "harness/input/memory_orders.hpp"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "harness/input/errors.hpp"

namespace snapcheck {
namespace {

constexpr std::string_view as_written_word = "as-written";
constexpr std::string_view plain_too_word = "all-seq-cst";
constexpr std::string_view rc11_word = "rc11";
constexpr std::string_view races_word = "allow-races";
constexpr std::string_view reuse_word = "reuse-blocks";
constexpr std::string_view plain_suffix = ".plain";

std::string normal_form(const std::string& word) {
  std::string name = absl::AsciiStrToLower(word);
  std::ranges::replace(name, '_', '-');
  return name;
}

bool separates(char c) { return c == ',' || c == ' ' || c == ';'; }

std::string escaped_label(std::string_view label) {
  std::string text;
  for (const char c : label) text += separates(c) ? std::string{'\\', c} : std::string{c};
  return text;
}

/// A separator after a backslash is part of a label.
std::vector<std::string> parts_of(std::string_view text) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (!separates(c)) {
      parts.back() += c;
    } else if (parts.back().ends_with('\\')) {
      parts.back().back() = c;
    } else {
      parts.emplace_back();
    }
  }
  std::erase(parts, "");
  return parts;
}

MemoryOrder parse_order(const std::string& word) {
  using enum MemoryOrder;
  for (const MemoryOrder order : {relaxed, acquire, release, acq_rel, seq_cst}) {
    if (normal_form(word) == name_of(order)) return order;
  }
  throw BadInput(fmt::format(
      "unknown memory order '{}': choose from seq-cst, acq-rel, acquire, release and relaxed",
      printable(word)));
}

}  // namespace

std::optional<MemoryOrder> MemoryOrders::override_of(std::string_view label,
                                                     MemoryOrder written) const {
  if (const auto found = by_label.find(label); found != by_label.end()) return found->second;
  return written != MemoryOrder::plain || plain_too ? standard : std::nullopt;
}

bool MemoryOrders::weak() const {
  return as_written || standard.value_or(MemoryOrder::seq_cst) != MemoryOrder::seq_cst ||
         std::ranges::any_of(by_label,
                             [](auto& entry) { return entry.second != MemoryOrder::seq_cst; });
}

std::string MemoryOrders::text() const {
  std::string text(name_of(standard.value_or(MemoryOrder::seq_cst)));
  if (weak() && !standard) text = as_written_word;
  if (plain_too) text = plain_too_word;
  // Read again, "seq-cst" would override the orders that the code writes.
  if (allows_races) text = (standard || weak() ? text + ',' : "").append(races_word);
  if (reuses_blocks) text += fmt::format(",{}", reuse_word);
  for (const auto& [label, order] : by_label)
    text += fmt::format(",{}={}", escaped_label(label), name_of(order));
  return text;
}

std::string MemoryOrders::text_for_replay() const {
  return as_written && standard ? fmt::format("{},{}", text(), rc11_word) : text();
}

std::string PlainLabel::text() const {
  return fmt::format("{}{}{}", line, plain_suffix, word == widest ? "" : std::to_string(word));
}

std::optional<PlainLabel> PlainLabel::in(std::string_view label) {
  PlainLabel plain{std::string(label.substr(0, label.rfind(plain_suffix)))};
  for (; plain.word > 0; plain.word /= 2) {
    if (plain.text() == label) return plain;
  }
  return std::nullopt;
}

MemoryOrders parse_memory_orders(std::string_view text) {
  MemoryOrders orders;
  for (const std::string& part : parts_of(text)) {
    const std::size_t equals = part.rfind('=');
    if (normal_form(part) == rc11_word) {
      orders.as_written = true;
    } else if (normal_form(part) == races_word) {
      orders.allows_races = true;
    } else if (normal_form(part) == reuse_word) {
      orders.reuses_blocks = true;
    } else if (equals == std::string::npos) {
      orders.as_written = normal_form(part) == as_written_word;
      orders.plain_too = normal_form(part) == plain_too_word;
      orders.standard.reset();
      if (!orders.as_written)
        orders.standard = orders.plain_too ? MemoryOrder::seq_cst : parse_order(part);
    } else {
      orders.by_label[part.substr(0, equals)] = parse_order(part.substr(equals + 1));
    }
  }
  return orders;
}

}  // namespace snapcheck
