#include "harness/runtime/running_model.hpp"

#include "harness/runtime/shim_front_end.hpp"

namespace snapcheck {
namespace {

/// An image is these words, and then the thread's own.
using ImagePrefix = std::array<std::intptr_t, 7>;

}  // namespace

RunningModel::RunningModel(const Problem& problem) : instance_(problem) {
  const ModelType& model = *problem.model;
  if (!model.is_real_code() && (problem.memory.allows_races || problem.memory.reuses_blocks))
    throw BadInput(
        "--allow-races and reuse-blocks are for real code. In a model, give a Plain's label an "
        "order with --memory");
  try {
    if (model.is_real_code()) {
      std::unique_ptr<RealCode> real = model.run_as_real_code(instance_);
      real_code_ = real.get();
      front_end_ = std::move(real);
    } else {
      front_end_ = std::make_unique<ShimFrontEnd>(instance_);
    }
  } catch (const Misconduct& misconduct) {
    throw Fault(instance_.fault_in(undefined, misconduct.what()));
  }
}

void RunningModel::save(OpId op, bool begins, const Action& next, std::string& image) const {
  // A loop back to the top of an operation does not begin it again, even if the stack is the same.
  const ImagePrefix prefix{op,
                           begins,
                           static_cast<int>(next.access),
                           next.reg,
                           reinterpret_cast<std::intptr_t>(next.site),
                           next.operand,
                           next.expected};
  image.assign(reinterpret_cast<const char*>(prefix.data()), sizeof prefix);
  front_end_->save(instance_.problem().scenario.ops[op].thread, image);
}

void RunningModel::restore(OpId op, std::string_view image) {
  front_end_->restore(instance_.problem().scenario.ops[op].thread,
                      image.substr(sizeof(ImagePrefix)));
}

}  // namespace snapcheck
