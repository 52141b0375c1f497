#pragma once

#include <cstdint>

#include "util/sip_hash.h"

namespace expat_sax {

// Secret keys for hash tables. All are derived from one random key, because asking the system for
// entropy takes longer than parsing a small message.
class KeySource {
 public:
  explicit KeySource(const SipKey& secret) : secret_(secret) {}

  SipKey next() { return {nextWord(), nextWord()}; }

 private:
  uint64_t nextWord() {
    ++counter_;
    return sipHash(secret_, {reinterpret_cast<const char*>(&counter_), sizeof counter_});
  }

  SipKey secret_;
  uint64_t counter_ = 0;
};

}  // namespace expat_sax
