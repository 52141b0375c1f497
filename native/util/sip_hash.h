// SipHash-2-4, after the paper by Aumasson and Bernstein. Words are read in the machine's order.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace expat_sax {

using SipKey = std::array<uint64_t, 2>;

inline uint64_t sipHash(const SipKey& key, std::string_view message) {
  uint64_t v0 = key[0] ^ 0x736f6d6570736575, v1 = key[1] ^ 0x646f72616e646f6d;
  uint64_t v2 = key[0] ^ 0x6c7967656e657261, v3 = key[1] ^ 0x7465646279746573;

  const auto rotate = [](uint64_t word, int bits) { return word << bits | word >> (64 - bits); };
  const auto mix = [&](uint64_t& sum, uint64_t& other, int bits) {
    sum += other;
    other = rotate(other, bits) ^ sum;
  };
  const auto rounds = [&](int count) {
    for (; count > 0; --count) {
      mix(v0, v1, 13);
      v0 = rotate(v0, 32);
      mix(v2, v3, 16);
      mix(v0, v3, 21);
      mix(v2, v1, 17);
      v2 = rotate(v2, 32);
    }
  };
  const auto absorb = [&](uint64_t word) {
    v3 ^= word;
    rounds(2);
    v0 ^= word;
  };

  uint64_t last = static_cast<uint64_t>(message.size()) << 56;
  for (; message.size() >= 8; message.remove_prefix(8)) {
    uint64_t word;
    std::memcpy(&word, message.data(), 8);
    absorb(word);
  }
  for (size_t i = 0; i < message.size(); ++i) {
    last |= static_cast<uint64_t>(static_cast<uint8_t>(message[i])) << 8 * i;
  }
  absorb(last);
  v2 ^= 0xFF;
  rounds(4);
  return v0 ^ v1 ^ v2 ^ v3;
}

// Derives secret keys for hash tables from one random key, because asking the system for entropy
// takes longer than parsing a small message.
class KeySource {
 public:
  explicit KeySource(const SipKey& secret) : secret_(secret) {}

  SipKey next() { return {nextWord(), nextWord()}; }

 private:
  uint64_t nextWord() { return sipHash(secret_, std::to_string(++counter_)); }

  SipKey secret_;
  uint64_t counter_ = 0;
};

}  // namespace expat_sax
