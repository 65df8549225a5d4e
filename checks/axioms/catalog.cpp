#include "checks/axioms/catalog.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "checks/axioms/axioms.hpp"

namespace snapcheck {
namespace {

template <class Test>
Properties where(Test test) {
  Properties found;
  for (const Property& property : catalog()) {
    if (test(property)) found.push_back(&property);
  }
  return found;
}

bool repeats(std::string_view signature, std::string_view id) {
  if (signature == "f+") {
    return id == "f.1" || id == "f.2" || id == "f.3a" || id == "f.3b" || id == "f.4a";
  }
  return id == "v.1" && (signature == "s" || signature == "m" || signature == "m+");
}

}  // namespace

const std::vector<Property>& catalog() {
  static const std::vector<Property> all = [] {
    using namespace axioms;
    std::vector<Property> list;
    for (const auto part : {events, registers, llsc_lemmas, multi_writer, forwarding, principles,
                            afek, snapshot, forwarding_lemmas, relay_lemmas, black_box}) {
      std::ranges::copy(part(), std::back_inserter(list));
    }
    return list;
  }();
  return all;
}

Properties named(std::string_view name) {
  const std::string wanted = absl::AsciiStrToLower(std::string(name));
  return where([&](const Property& property) {
    const std::string id = absl::AsciiStrToLower(std::string(property.id));
    const bool lettered = id.find('.') != std::string::npos && absl::ascii_isalpha(id.back());
    return id == wanted || id.starts_with(wanted + '.') || repeats(wanted, id) ||
           (lettered && id.substr(0, id.size() - 1) == wanted);
  });
}

Properties applicable(const Witness* witness, const Layout& layout) {
  const bool axioms = witness != nullptr;
  const auto under = [&](Signature signature) { return axioms && witness->signature == signature; };
  return where([&](const Property& property) {
    switch (property.applies_to) {
      case Trait::any:
      case Trait::weak_memory: return true;
      case Trait::real_code: return layout.real.has_value();
      case Trait::witnessed: return axioms;
      case Trait::llsc:
        return axioms &&
               std::ranges::count(layout.registers, RegisterKind::llsc, &RegisterInfo::kind) != 0;
      case Trait::forwarding: return axioms && !under(Signature::double_collect);
      case Trait::own_forwarding: return under(Signature::forwarding) && !is_relay(*witness);
      case Trait::multi_writer: return under(Signature::multi_writer_forwarding);
      case Trait::own_multi_writer:
        return under(Signature::multi_writer_forwarding) && !is_relay(*witness);
      case Trait::relay: return under(Signature::multi_writer_forwarding) && is_relay(*witness);
      case Trait::double_collect: return under(Signature::double_collect);
    }
    return false;
  });
}

std::optional<Progress> progress_of(const Property& property) {
  if (property.id == wait_free_id) return Progress::wait_free;
  if (property.id == lock_free_id) return Progress::lock_free;
  if (property.id == obstruction_free_id) return Progress::obstruction_free;
  return std::nullopt;
}

bool ends_a_run(const Property* property) {
  return property->id == race_free_id || property->applies_to == Trait::real_code;
}

bool is_about_cycles(const Property* property) {
  return progress_of(*property).value_or(Progress::wait_free) != Progress::wait_free;
}

Properties within(const Properties& properties, Scope scope) {
  Properties found = properties;
  std::erase_if(found, [&](const Property* property) { return property->scope != scope; });
  return found;
}

Finding judge(const Property& property, const Subject& subject, Finding::Detail detail) {
  Finding finding(detail);
  // The axioms speak only of interleavings, and a run under RC11 comes with no witness.
  if (property.scope != Scope::black_box && subject.witness == nullptr) return finding;
  property.check(subject, finding);
  std::string& sentence = finding.violation.sentence;
  if (!sentence.empty()) sentence[0] = absl::ascii_toupper(sentence[0]);
  return finding;
}

}  // namespace snapcheck
