// Algorithms made up at random from the paper's steps. Nearly all are wrong, in ways that nobody
// would think to write a mutant for, which is what the summaries and reductions must survive.
#pragma once

#include "tests/support/support.hpp"

namespace snapcheck::test {

using Program = std::vector<std::string_view>;

/// The model with these two procedures, which replaces the previous one.
const ModelType& model_of(Program write, Program scan, const Witness& witness);

/// `relay` makes its virtual scans pass between threads.
const ModelType& scrambled_model(Random& random, Signature signature, bool relay);

/// The current one's two procedures, for a failure message.
std::string scrambled_text();

}  // namespace snapcheck::test
