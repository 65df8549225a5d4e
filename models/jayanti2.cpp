#include "models/jayanti2.hpp"

namespace snapcheck::models {

ModelInfo jayanti2() {
  // Each scan is its own virtual scan. A write is forwarded to it if its b reads an fb' whose
  // forward found that write in A, whichever writer ran the forward.
  const Witness witness{.signature = Signature::multi_writer_forwarding,
                        .roles = {{"wa", Role::wa},
                                  {"wx", Role::wx},
                                  {"fb", Role::f_link},
                                  {"fa", Role::f_read},
                                  {"fx", Role::f_validate},
                                  {"fb'", Role::f_store},
                                  {"r", Role::r},
                                  {"on", Role::on},
                                  {"a", Role::a},
                                  {"off", Role::off},
                                  {"b", Role::b}},
                        .lemmas = true};
  return {
      .name = "jayanti2",
      .summary = "Algorithm 2. Writers forward whatever A holds, with LL/SC, twice.",
      .scenario = "w0=1 | w0=2 w1=3 | scan",
      .contract = {.single_scanner = true},
      .bounds =
          [](int n, int) {
            return StepBounds{10, 3 * n + 2};
          },
      .witness = witness,
      .progress = Progress::wait_free,
  };
}

const Registration<Jayanti2> jayanti2_registration{jayanti2()};

}  // namespace snapcheck::models
