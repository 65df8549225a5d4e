#include <fmt/format.h>

#include <stdexcept>

#include "harness/shim/backend.hpp"

namespace snapcheck {
namespace {

Backend& backend() {
  if (Backend::active == nullptr) {
    throw std::logic_error("a model and its registers exist only inside a check");
  }
  return *Backend::active;
}

}  // namespace

Model::Model() : n(backend().cells()), processes(backend().threads()) {}

ThreadId Model::pid() { return backend().thread(); }

void Model::live(const Locals& locals, const char* procedure, const char* file, int line) {
  backend().hint({locals, procedure, file, line});
}

std::string Snapshot::text() const { return fmt::format("({})", fmt::join(begin(), end(), ",")); }

namespace detail {

RegisterId declare(const Declaration& declaration) { return backend().declare(declaration); }

Response perform(const Request& request) { return backend().perform(request); }

void check_index(std::string_view what, std::int64_t index, std::int64_t size) {
  if (index >= 0 && index < size) return;
  std::string cause =
      fmt::format("{} is {}, out of range: it must be at least 0 and below {}", what, index, size);
  if (Backend::active == nullptr) throw std::out_of_range(cause);
  Backend::active->fail(std::move(cause));
}

std::string hex(std::string_view bytes) {
  std::string text = "0x";
  for (const char byte : bytes) text += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return text;
}

}  // namespace detail
}  // namespace snapcheck
