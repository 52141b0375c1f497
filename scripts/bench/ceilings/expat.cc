// Stock expat, with callbacks that do nothing.
#include <expat.h>

#include <algorithm>
#include <string>

long parse(const std::string& bytes, bool) {
  constexpr size_t kChunkBytes = 64 << 10;
  long elements = 0;
  const XML_Parser parser = XML_ParserCreate(nullptr);
  XML_SetUserData(parser, &elements);
  XML_SetElementHandler(
      parser, [](void* count, const char*, const char**) { ++*static_cast<long*>(count); },
      [](void*, const char*) {});
  XML_SetCharacterDataHandler(parser, [](void*, const char*, int) {});
  for (size_t at = 0; at < bytes.size() && elements >= 0; at += kChunkBytes) {
    const size_t size = std::min(kChunkBytes, bytes.size() - at);
    if (!XML_Parse(parser, &bytes[at], size, at + size == bytes.size())) elements = -1;
  }
  XML_ParserFree(parser);
  return elements;
}
