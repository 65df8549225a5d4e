// Names the member of an object that holds a given byte, from the program's debugging information.
#pragma once

#include <cstddef>
#include <string>

namespace snapcheck {

/// Whether an element of an array is named as "words", or as "words[1]" and its parts as
/// "words[1]+8".
enum class Subscripts : bool { left_out, given };

/// Such as "calls", or "stats.hits" for a member's member. `marker` is the address of a variable
/// whose type is a pointer to the object's class. Empty if the program was built without -g, or
/// elfutils' libdw is missing now or was when snapcheck was built.
[[nodiscard]] std::string member_at(const void* marker, std::size_t offset,
                                    Subscripts subscripts = Subscripts::left_out);

}  // namespace snapcheck
