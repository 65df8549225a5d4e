#!/usr/bin/env bash
# reuse.sh BUILD COMPILER ARGUMENTS...   launches the compiler in a project that has fetched snapcheck.
#
# Compiling the library again would take minutes, so an object that BUILD has is copied from there.
# What a project's own flags can upset is compiled all the same: the code that switches stacks or
# takes over functions of the C library, the precompiled headers, and the model that the example runs.
set -euo pipefail
build=$1
shift
source=${*: -1}
object=${*: -3:1}
built=$build/CMakeFiles/${object#*CMakeFiles/}
[[ $object == *.o && -f $built && $source != */jayanti1.cpp ]] || exec "$@"
files=$source
[[ $source != */Unity/* ]] || files=$(<"$source")
case $files in
  */harness/isolation/* | */harness/relacy/*) exec "$@" ;;
  # The example does not link these hooks.
  */harness/native/*) "$@" -fsyntax-only ;;
esac
cp "$built" "$object"
