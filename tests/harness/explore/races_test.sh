#!/usr/bin/env bash
# Runs the parallel search under ThreadSanitizer, which makes any race a failing exit status.
set -euo pipefail
build=$1

expect() {
  local status=0
  # Without address randomization, which older ThreadSanitizers cannot cope with on newer kernels.
  TSAN_OPTIONS="exitcode=66" setarch -R "$build/tests/snapcheck_tsan" "${@:2}" --jobs 3 >/dev/null || status=$?
  [[ $status == "$1" ]] || { echo "${*:2}: exit status $status, not $1"; exit 1; }
}

expect 0 check jayanti3 "w0=1 scan | scan" --count
expect 0 check afek "w0=1 w0=2 | w1=3 | scan | scan" --check linearizable
expect 1 check jayanti2/single-forward --check linearizable
expect 3 check jayanti3 "w0=1 w1=2 | scan | scan" --check linearizable --state-limit 300000
expect 0 check seqlock "w0=1 w1=2 | w0=3 | scan | scan" --count --memory seq-cst
expect 0 prove jayanti2 "w0 w1 | w0 | scan"
expect 0 check left-right "w0=1 w1=2 | scan | scan | scan | scan | scan" --check linearizable
echo "7 searches, no races"
