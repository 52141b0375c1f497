// What the patches in native/patches call, and add to expat's interface. Included from C.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

struct XML_ParserStruct;

// An entity for expat to declare, unless it has one of that name by now.
typedef struct {
  const char* name;
  const char* text;  // It is null if there is no such entity.
} SuppliedEntity;

// A parser with hooks leaves it to its owner to count lines and columns.
typedef struct {
  // Asked about an undeclared general entity. With `isFatal`, expat fails unless it gets one.
  SuppliedEntity (*findEntity)(void* userData, const char* name, int inAttribute, int isFatal);
} ExpatHooks;

// The parsers of external entities do not inherit the hooks.
void expatSetHooks(struct XML_ParserStruct* parser, const ExpatHooks* hooks);

// Read and write the totals by which expat's guards go. document/amplification.h explains them.
unsigned long long expatGetExpansion(struct XML_ParserStruct* parser);
void expatSetTotals(struct XML_ParserStruct* parser, unsigned long long input,
                    unsigned long long expansion);

// From here on, the document may refer to control characters, and undeclare prefixes.
void expatAllowXml11(struct XML_ParserStruct* parser);

// The control character that a well-formed character reference names, or -1.
int referencedControl(const char* reference);

// Whether a UTF-8 sequence of 2 to 4 bytes may start, or continue, an XML name.
int isNameStartSequence(const char* sequence);
int isNameSequence(const char* sequence);

#ifdef __cplusplus
}
#endif
