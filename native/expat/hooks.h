// What the patches in native/patches call, and add to expat's interface. Included from C.
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct XML_ParserStruct;

// What expat will never see, and has to account for all the same.
typedef struct {
  size_t input;
  size_t replacementText;
} TakenBytes;

// Each function gets the parser's user data. A parser with hooks leaves it to its owner to count
// lines and columns.
typedef struct {
  // Offered the UTF-8 input before each token of content. Returns where expat is to go on.
  const char* (*takeContent)(void* userData, const char* token, TakenBytes* taken);

  // Asked for the replacement text of an undeclared general entity. Returns null if there is none.
  const char* (*findEntity)(void* userData, const char* name, int inAttribute);
} ExpatHooks;

// Lasts until the parser is reset, and is not inherited by the parsers of external entities.
void expatSetHooks(struct XML_ParserStruct* parser, const ExpatHooks* hooks);

// Skip ASCII that means nothing to the tokenizer. They may stop early, but never past `end`.
const char* skipPlainText(const char* from, const char* end);
const char* skipPlainAttributeValue(const char* from, const char* end);

enum { NAME_CACHE_SLOTS = 64 };

static inline unsigned nameCacheSlot(const char* name) {
  unsigned hash = 0;
  while (*name) hash = hash * 33 + (unsigned char)*name++;
  return hash % NAME_CACHE_SLOTS;
}

// Whether a valid UTF-8 sequence of 2 to 4 bytes may start, or continue, an XML name.
int isNameStartSequence(const char* sequence);
int isNameSequence(const char* sequence);

#ifdef __cplusplus
}
#endif
