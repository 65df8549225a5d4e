#!/usr/bin/env bash
# Real code gets the same verdicts from clang, with no optimization, and in C, however snapcheck is had.
source "$1/tests/expect.sh"
export PKG_CONFIG_PATH=$pkg_config_path

cat >counter.c <<'END'
#include <stdatomic.h>
long next_of(_Atomic long* count, int retries) {
  long old = atomic_load_explicit(count, memory_order_relaxed);
  while (!atomic_compare_exchange_weak(count, &old, old + 1) && retries) continue;
  return old;
}
END
cat >in_c.cpp <<'END'
#include "tests/native/code/cell.hpp"
extern "C" long next_of(long* count, int retries);
template <int retries>
struct InC : real::PlainCounter {
  long next() { return next_of(&count, retries); }
};
const auto right = real::counter<InC<1>>("in-c");
const auto wrong = real::counter<InC<0>>("in-c-once", "next next");
END
try_c() {
  expect 0 "HOLDS" "$@" check in-c
  expect 1 "counter.c:4  weak CAS count fails spuriously" "$@" check in-c-once
}

cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.21)
project(real LANGUAGES C CXX)
find_package(snapcheck REQUIRED)
file(GLOB code "$source_dir/tests/native/code/*.cpp")
add_executable(cases \${code} in_c.cpp counter.c)
target_include_directories(cases PRIVATE "$source_dir")
target_link_libraries(cases PRIVATE snapcheck::main snapcheck::native)
set_target_properties(cases PROPERTIES SNAPCHECK_DEBUG_MODEL ON UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
END
cmake -S . -B clang -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ >/dev/null
cmake --build clang >/dev/null
try_c clang/cases
while IFS=$'\t' read -r command status _; do
  [[ $command == \#* ]] || eval "expect $status '' clang/cases $command"
done <"$source_dir/tests/native/cases.tsv"

gcc -c counter.c $(pkg-config --variable=c_flags snapcheck-native)
g++ in_c.cpp counter.o -I"$source_dir" -o by-pkg-config $(pkg-config --cflags --libs snapcheck-native)
try_c ./by-pkg-config
if [[ $build -ef $source_dir/build ]]; then
  expect 0 "HOLDS" "$source_dir/run" in_c.cpp counter.c check in-c -I "$source_dir"
fi

expect 1 "real code needs snapcheck's flags" g++ -fsyntax-only in_c.cpp -I"$source_dir" $(pkg-config --cflags snapcheck)
# C that was built without the flags has a lock prefix that nobody announced.
gcc -O2 -c counter.c
g++ in_c.cpp counter.o -I"$source_dir" -o unflagged $(pkg-config --cflags --libs snapcheck-native)
expect 4 "built without the flags" ./unflagged check in-c
