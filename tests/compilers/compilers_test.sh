#!/usr/bin/env bash
# The same models get the same verdicts with each compiler and any flags.
source "$1/tests/expect.sh"

# make_models NAME COMPILER CMAKE-ARGUMENTS...
make_models() {
  cmake -S "$source_dir/tests/compilers" -B "$1" -DCMAKE_PREFIX_PATH="$work/prefix" \
    -DCMAKE_CXX_COMPILER="$2" -DMORE_INCLUDES="$source_dir" "${@:3}" >/dev/null
  cmake --build "$1" --parallel "$(nproc)" >/dev/null
}

try_models() {
  make_models "$@"
  expect 0 "HOLDS" "$1/models" check right --check linearizable
  expect 0 "HOLDS" "$1/models" sweep right --ops 3 --cells 1 --check linearizable
  expect 1 "VIOLATED" "$1/models" check wrong --check linearizable
  expect 4 "memory held by 'scans'" "$1/models" check hiding
  expect 0 "T1 scans" "$1/models" check talking
  echo "$1: passed"
}

calls=$source_dir/tests/compilers/calls.cpp
jayanti3="$source_dir/models/jayanti2.cpp;$source_dir/models/jayanti3.cpp"
for compiler in g++ clang++; do
  # A Debug build has the full reach: its tables close, which unoptimized ones would not.
  try_models "$compiler" "$compiler" -DCMAKE_BUILD_TYPE=Debug -DMORE_SOURCES="$jayanti3;$calls"
  expect 0 "HOLDS" "$compiler/models" prove object "set get | set get"
  mistake=0
  for wanted in "takes auto& and up to three integers"{,,} "applied to the specification too" "For a struct" "the same kind of result"; do
    expect 1 "$wanted" "$compiler" -std=c++20 -fsyntax-only -Iprefix/include -DMISTAKE=$((++mistake)) "$calls"
    (($(grep -c error: output) == 1 && $(wc -l <output) < 15)) || { cat output; exit 1; }
  done
  expect 0 "closed, with" "$compiler/models" check jayanti3 "w0=1 w1=2 | scan | scan" --check linearizable --verbose
  try_models "$compiler-unoptimized" "$compiler" -DCMAKE_BUILD_TYPE=Debug -DDEBUG_MODEL=ON
  if grep -q -- -O2 "$compiler-unoptimized/CMakeFiles/models.dir/flags.make"; then exit 1; fi
  expect 1 "cannot tell this type's fields from its padding" \
    "$compiler" -std=c++20 -fsyntax-only -Iprefix/include -DOPAQUE_VALUE "$source_dir/tests/compilers/models.cpp"
done
export PKG_CONFIG_PATH=$pkg_config_path
clang++ -std=c++20 -Iprefix/include "$source_dir/tests/harness/shim/values_test.cpp" -lgtest -lgtest_main \
  $(pkg-config --libs snapcheck) -o values
expect 0 "PASSED" ./values

try_models hardened g++ -DDEBUG_MODEL=ON -DCMAKE_CXX_FLAGS="-O3 -march=native -flto -fstack-protector-all -D_FORTIFY_SOURCE=2"
try_models coverage g++ -DCMAKE_CXX_FLAGS="--coverage -fomit-frame-pointer"
try_models static-runtime g++ -DCMAKE_CXX_FLAGS="-static-libstdc++ -no-pie"
try_models address-sanitizer g++ -DCMAKE_CXX_FLAGS=-fsanitize=address
for command in "sweep right --ops 3 --cells 1" "check right --search random --runs 50" "check catching"; do
  address-sanitizer/models $command --check linearizable >output 2>&1 || [[ $? == 3 ]]
  if grep -E 'ASan|Sanitizer' output; then exit 1; fi
done

# Four seconds at a breakpoint in a model, and then a step, with no signal and no fault.
expect 0 "exited with code 01" gdb -batch -nx -ex "break models.cpp:$(grep -n 'bool waited' "$source_dir/tests/compilers/models.cpp" | cut -d: -f1)" \
  -ex run -ex "shell sleep 4" -ex next -ex "print held" -ex delete -ex continue \
  --args g++-unoptimized/models replay wrong "w0=1 scan" --schedule "0 0 0"
grep -q "Breakpoint 1" output
if grep "received signal" output; then exit 1; fi

# The way of switching stacks that other processors use.
try_models portable g++ -DCMAKE_CXX_FLAGS=-DSNAPCHECK_PORTABLE_CONTEXT -DMORE_SOURCES="$source_dir/harness/isolation/context.cpp"

# With an allocator that snapcheck cannot see through, it still finds bugs and passes nothing.
cat >allocator.cpp <<'END'
#include <dlfcn.h>
#include <cstddef>
extern "C" void* malloc(std::size_t size) { return ((void* (*)(std::size_t))dlsym(RTLD_NEXT, "malloc"))(size); }
extern "C" void free(void* block) { ((void (*)(void*))dlsym(RTLD_NEXT, "free"))(block); }
END
make_models foreign g++ -DMORE_SOURCES="$work/allocator.cpp"
expect 1 "VIOLATED" foreign/models check wrong --check linearizable
for search in states full; do
  expect 3 "has replaced malloc" foreign/models check hiding --search "$search"
done
