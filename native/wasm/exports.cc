// Exports the Binding from WebAssembly, for lib/engine/wasm.ts. Input comes through room(). A call
// that returns an address leaves the number of bytes there for size().
#include <cstdint>
#include <string_view>

#include "parser/binding.h"

#define EXPORT(name) __attribute__((export_name(name)))

namespace expat_sax {
namespace {

alignas(8) char shared[Binding::kSharedBytes];
Binding* binding;
GrowingArray<char> input;
size_t lastSize;

template <typename Items>
const void* lend(const Items& items) {
  lastSize = items.size() * sizeof *items.data();
  return items.data();
}

}  // namespace

EXPORT("room") char* room(size_t bytes) { return input.reserve(bytes); }
EXPORT("size") size_t size() { return lastSize; }
EXPORT("version") const void* version() { return lend(std::string_view(XML_ExpatVersion())); }

// The input is the secret of the hashes. Returns the slots.
EXPORT("start") const void* start() {
  binding = new Binding(*reinterpret_cast<const SipKey*>(input.data()), shared);
  return lend(std::string_view(shared, 8 * kSlotCount));
}

EXPORT("create") Parser* create() { return new Parser(binding->thread()); }
EXPORT("destroy") void destroy(Parser* parser) { delete parser; }

EXPORT("feed") void feed(Parser* parser, size_t bytes, int32_t modeAndFlags) {
  binding->feed(*parser, {input.data(), bytes}, modeAndFlags);
}
EXPORT("resume") void resume(Parser* parser) { binding->resume(*parser); }
EXPORT("scan") void scan(Parser* parser, size_t units) {
  binding->scan(*parser, {reinterpret_cast<const char16_t*>(input.data()), units});
}

EXPORT("words") const void* words() { return lend(binding->thread().batch.words); }
EXPORT("source") const void* source(Parser* parser) { return lend(parser->source()); }
EXPORT("text") const void* text() { return lend(binding->text()); }
EXPORT("name") const void* name(Parser* parser, size_t index) {
  return lend(parser->document().names.table()[index].text);
}
EXPORT("bytes") const void* bytes(Parser* parser, int32_t from, int32_t to) {
  return lend(parser->window().source({from, to}));
}

EXPORT("enterEntity") bool enterEntity(Parser* parser, int32_t id, bool wasReadBefore) {
  return parser->enterEntity(id, wasReadBefore);
}
EXPORT("setEntities") void setEntities(Parser* parser, Entities which, size_t bytes) {
  binding->setEntities(*parser, which, {input.data(), bytes});
}
EXPORT("select") void setSelection(Parser* parser, size_t bytes) {
  parser->select({input.data(), bytes});
}
EXPORT("moveTo") bool moveTo(Parser* parser) { return binding->moveTo(*parser); }
EXPORT("locate") void locate(Parser* parser, int32_t offset) { binding->locate(*parser, offset); }

// The input is the words, with room for the lines after them.
EXPORT("countLines") void countLines(Parser* parser, size_t count) {
  auto* const words = reinterpret_cast<int32_t*>(input.data());
  binding->countLines(*parser, words, count, words + count);
}

EXPORT("trim") void trim(Parser* parser) { parser->trim(); }
EXPORT("end") void end(Parser* parser) { parser->end(); }

}  // namespace expat_sax
