// The header for real C++: a class on std::atomic, locks and the heap, just as it is.
//
//   const auto cell = Native<Seqlock, PlainCell>({.name = "seqlock"})
//       .call("store", [](auto& c, long v) { c.store(v); }, {.one_thread = true})
//       .call("load", [](auto& c) { return c.load(); });
#pragma once

#include <snapcheck/object.hpp>

#ifndef SNAPCHECK_NATIVE
#error \
    "real code needs snapcheck's flags: link snapcheck::native in CMake, or use pkg-config's snapcheck-native"
#endif

namespace snapcheck {

/// As `Object`, for a class that knows nothing of snapcheck.
template <class T, class Specification = T>
class Native : public Object<T, Specification> {
 public:
  explicit Native(ObjectInfo info, const char* file = __builtin_FILE())
      : Object<T, Specification>(std::move(info), file) {
    if (this->type_ != nullptr) detail::take_as_real_code(*this->type_);
  }
};

}  // namespace snapcheck
