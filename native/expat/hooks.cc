#include "expat/hooks.h"

#include <cstdlib>

#include "util/name_characters.h"

int referencedControl(const char* reference) {
  const bool isHex = reference[2] == 'x';
  const unsigned long code = std::strtoul(reference + 2 + isHex, nullptr, isHex ? 16 : 10);
  return code > 0 && code < ' ' ? static_cast<int>(code) : -1;
}

int isNameStartSequence(const char* sequence) { return expat_sax::nameStartAt(sequence) > 0; }
int isNameSequence(const char* sequence) { return expat_sax::nameCharacterAt(sequence) > 0; }
