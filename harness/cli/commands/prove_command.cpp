// prove: every sequence of operations, of one client or of all up to a size.
#include <fmt/format.h>

#include "harness/cli/all_commands.hpp"
#include "harness/cli/lasting_command.hpp"
#include "harness/report/proof_report.hpp"

namespace snapcheck {
namespace {

class ProveCommand : public LastingCommand {
 public:
  ProveCommand()
      : LastingCommand({.name = "prove",
                        .summary = "Check a model on every sequence of operations, of any length",
                        .operands_help = "MODEL [CLIENT], such as jayanti2 \"w0 w1 | w0 | scan\"",
                        .examples = {R"(prove jayanti1 "w0 | w1 | scan")", "prove double-collect",
                                     "prove jayanti1 --checkpoint proof.ckpt"}}) {
    setup.declare_sizes(syntax, threads_);
    syntax.number("--values", values_, 1, max_values,
                  "A write, or an argument, takes any value below this (2)");
    syntax.flag("--simple", simple_, "Only the runs in which two cells go from 0 to 1 for good");
    setup.declare_contract(syntax, "clients");
    search.declare_properties(syntax,
                              "linearizable, wait-free, lock-free or obstruction-free (the first, "
                              "and the model's claim)");
    setup.declare_memory(syntax);
    search.declare_keep_going(syntax);
    search.declare(syntax);
    declare_checkpoint();
    outputs.declare(syntax);
  }

  [[nodiscard]] Answer run(const Console&) const override {
    require_operands(1, 2, "prove MODEL [CLIENT]");
    const ModelType& model = model_to_cover(operands[0]);
    const ProveOptions options = options_for(model);
    return with_lasting_budget([&](Budget& budget) {
      const Proof proof = prove(model, options, budget);
      Answer answer{exit_for(proof.verdict()), report_on(proof, program)};
      if (proof.executions.empty()) return answer;
      answer.execution = proof.executions[0];
      answer.exhibit = [shown = proof.executions[0], headline = headline_of(proof),
                        name = program] { return exhibit_of(shown, headline, name); };
      return answer;
    });
  }

 private:
  [[nodiscard]] ProveOptions options_for(const ModelType& model) const {
    setup.require_seq_cst("prove");
    if (simple_ && model.is_object())
      throw BadInput(
          "--simple rests on a theorem about snapshots of an array, so it is not for objects");
    if (simple_ && values_ != 2)
      throw BadInput("--simple writes only 0 and 1, so it does not go with --values");
    ProveOptions options{.interface = setup.interface_for(model),
                         .values = values_,
                         .simple = simple_,
                         .memory = setup.memory_orders(),
                         .check = search.check};
    options.threads = threads_.value_or(options.threads);
    options.cells = setup.most_cells(model);
    if (operands.size() == 1) return options;
    const Client client = parse_client(operands[1], setup.cells, options.interface.methods);
    if (threads_ && *threads_ != std::ssize(client.threads)) {
      throw BadInput(
          fmt::format("--threads is {}, but the client has {}", *threads_, client.threads.size()));
    }
    setup.require_contract(endless_problem(model, menu_of(client, 1), {}));
    options.client = client;
    return options;
  }

  std::optional<int> threads_;
  int values_ = 2;
  bool simple_ = false;
};

}  // namespace

std::unique_ptr<Command> make_prove() { return std::make_unique<ProveCommand>(); }

}  // namespace snapcheck
