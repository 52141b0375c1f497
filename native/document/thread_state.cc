#include "document/thread_state.h"

#include <algorithm>

namespace expat_sax {

std::shared_ptr<const EntityTable> unpackEntities(std::string_view packed) {
  const auto next = [&] {
    const std::string_view field = packed.substr(0, packed.find('\0'));
    packed.remove_prefix(std::min(packed.size(), field.size() + 1));
    return std::string(field);
  };
  auto table = std::make_shared<EntityTable>();
  while (!packed.empty()) {
    std::string name = next();
    table->emplace(std::move(name), next());
  }
  return table;
}

const std::shared_ptr<NameTable>& ThreadState::currentNames() {
  if (!names || names->isFull()) {
    names = std::make_shared<NameTable>(keys.next(), nullptr);
    ++generation;
  }
  return names;
}

}  // namespace expat_sax
