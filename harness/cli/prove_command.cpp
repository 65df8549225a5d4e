// prove: a model, and perhaps a client.
#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "harness/report/proof_report.hpp"

namespace snapcheck {
namespace {

ProveOptions options_of(const Arguments& arguments, const ModelType& model) {
  require_seq_cst(arguments, "prove");
  if (arguments.simple && arguments.values != 2)
    throw BadInput("--simple writes only 0 and 1, so it does not go with --values");
  ProveOptions options{.contract = arguments.ignore_contract ? Contract{} : model.info.contract,
                       .values = arguments.values,
                       .simple = arguments.simple,
                       .memory = parse_memory_orders(arguments.memory),
                       .check = arguments.check};
  options.threads = arguments.threads.value_or(options.threads);
  options.cells = arguments.cells.value_or(options.cells);
  if (arguments.operands.size() == 1) return options;
  const Client client = parse_client(arguments.operands[1], arguments.cells);
  if (arguments.threads && *arguments.threads != std::ssize(client.threads)) {
    throw BadInput(fmt::format("--threads is {}, but the client has {}", *arguments.threads,
                               client.threads.size()));
  }
  require_contract(arguments, endless_problem(model, menu_of(client, 1), {}));
  options.client = client;
  return options;
}

Answer answer_of(const Proof& proof, const Arguments& arguments) {
  Answer answer{exit_for(proof.verdict()), arguments.json
                                               ? dump(json_of(proof, arguments.program)) + '\n'
                                               : report_text(proof, arguments.program)};
  if (proof.executions.empty()) return answer;
  answer.execution = proof.executions[0];
  answer.exhibit = [run = proof.executions[0], headline = headline_of(proof),
                    program = arguments.program] { return exhibit_of(run, headline, program); };
  return answer;
}

}  // namespace

Answer run_prove(const Arguments& arguments) {
  require_operands(arguments, 1, 2, "prove MODEL [CLIENT]");
  const ModelType& model = model_to_cover(arguments.operands[0]);
  const ProveOptions options = options_of(arguments, model);
  return with_lasting_budget(arguments, [&](Budget& budget) {
    return answer_of(prove(model, options, budget), arguments);
  });
}

}  // namespace snapcheck
