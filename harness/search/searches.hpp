// The two families of search. Each fills in a blank report as it goes, and may throw `Stopped`.
#pragma once

#include "harness/search/check.hpp"

namespace snapcheck {

void search_states(const CheckOptions& options, Budget& budget, Report& report);
void search_under_relacy(const CheckOptions& options, Budget& budget, Report& report);

}  // namespace snapcheck
