#include "models/jayanti1.hpp"

namespace snapcheck::models {

ModelInfo jayanti1() {
  // Each scan is its own virtual scan. A write is forwarded to it if its b reads the write's wb.
  const Witness witness{.signature = Signature::forwarding,
                        .roles = {{"wa", Role::wa},
                                  {"wx", Role::wx},
                                  {"wb", Role::wb},
                                  {"on", Role::on},
                                  {"r", Role::r},
                                  {"a", Role::a},
                                  {"off", Role::off},
                                  {"b", Role::b}},
                        .lemmas = true};
  return {
      .name = "jayanti1",
      .summary = "Algorithm 1. A writer that sees a scan running copies its value into B.",
      .scenario = "w0=2 w0=3 | w1=4 | scan",
      .contract = {.single_writer = true, .single_scanner = true},
      .bounds =
          [](int n, int) {
            return StepBounds{3, 3 * n + 2};
          },
      .witness = witness,
      .progress = Progress::wait_free,
  };
}

const Registration<Jayanti1> jayanti1_registration{jayanti1()};

}  // namespace snapcheck::models
