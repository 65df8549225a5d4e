#!/usr/bin/env bash
# Builds and runs the guide's example outside the checkout, in each way that snapcheck can be had.
source "$1/tests/expect.sh"

# The example, and a model in several files that has a witness.
cp -r "$source_dir/docs/example" example
mkdir example/models
cp "$source_dir"/models/jayanti1.?pp "$source_dir/models/broken/jayanti1/late_off.cpp" example/models
cat >>example/CMakeLists.txt <<'END'
add_executable(split models/jayanti1.cpp models/late_off.cpp)
target_include_directories(split PRIVATE .)
target_link_libraries(split PRIVATE snapcheck::main)
END

try_example() {
  cmake -S example -B "$1" -DCMAKE_CXX_FLAGS="-O1 -D_FORTIFY_SOURCE=2" "${@:2}" >/dev/null
  cmake --build "$1" --parallel "$(nproc)" >/dev/null
  expect 0 "HOLDS on every interleaving" "$1/seqlock" check seqlock --check linearizable
  expect 1 "VIOLATED: wait-free" "$1/seqlock" check seqlock
  expect 1 "$1/seqlock replay seqlock/hasty" "$1/seqlock" check seqlock/hasty
  expect 0 "2 tests" "$1/seqlock_test"
  expect 1 "F.6:" "$1/split" check jayanti1/late-off
  expect 1 "F.6:" "$1/mutant" check jayanti1/mine
  echo "$1: passed"
}

expect 1 "VIOLATED" prefix/bin/snapcheck check naive
try_example installed -DCMAKE_PREFIX_PATH="$work/prefix"

# With pkg-config, in one command, and so by ./run.
g++ example/mutant.cpp -o by-pkg-config $(PKG_CONFIG_PATH=$pkg_config_path pkg-config --cflags --libs snapcheck)
expect 1 "F.6:" ./by-pkg-config check jayanti1/mine
[[ ! -e gmon.out ]]
if [[ $build -ef $source_dir/build ]]; then
  expect 1 "mine/mutant replay jayanti1/mine" "$source_dir/run" example/mutant.cpp check jayanti1/mine
  expect 2 "there is no file" "$source_dir/run" missing.cpp list
fi

cpack --config "$build/CPackConfig.cmake" -B "$work/deb" >/dev/null
dpkg-deb --extract deb/snapcheck_*.deb unpacked
# The package holds what has just been tried, so one program is enough to show that it is found there.
diff -r prefix unpacked/usr
cmake -S example -B from-deb -DCMAKE_PREFIX_PATH="$work/unpacked/usr" >/dev/null
cmake --build from-deb --target mutant >/dev/null
expect 1 "F.6:" from-deb/mutant check jayanti1/mine

mkdir repository
cp -r "$source_dir"/{CMakeLists.txt,checks,harness,models,docs} repository
git -C repository init --quiet --initial-branch main
git -C repository add .
git -C repository -c user.name=test -c user.email=test@example.invalid commit --quiet --message "A copy"
try_example fetched -DSNAPCHECK_GIT_URL="file://$work/repository" \
  -DCMAKE_CXX_COMPILER_LAUNCHER="$source_dir/tests/package/reuse.sh;$build"

# No public header brings in Relacy, or its macros for new, delete, malloc and $.
printf '#include <snapcheck/%s.hpp>\n' model command_line gtest >headers.cpp
g++ -std=c++20 -Iprefix/include -dM -E headers.cpp >macros
if grep -E '^#define (RL_|new |delete |malloc\(|\$ )' macros; then exit 1; fi
# A program that defines its own new and delete still links, and still gets its verdict.
cat >>example/seqlock.cpp <<'END'
void* operator new(std::size_t size) { return std::malloc(size); }
void operator delete(void* block) noexcept { std::free(block); }
END
cmake --build installed --target seqlock >/dev/null
expect 0 "HOLDS on every interleaving" installed/seqlock check seqlock --check linearizable
expect 1 "VIOLATED: wait-free" installed/seqlock check seqlock
expect 1 "installed/seqlock replay seqlock/hasty" installed/seqlock check seqlock/hasty
