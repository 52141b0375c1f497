// Sixteen bytes at once: SSE2, NEON, simd128, or plain loops elsewhere.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#if defined(EXPAT_SAX_SCALAR)
#elif defined(__SSE2__) || defined(_M_X64)
#define EXPAT_SAX_SSE2
#include <emmintrin.h>
#elif defined(__AARCH64EL__) || defined(_M_ARM64)
#define EXPAT_SAX_NEON
#include <arm_neon.h>
#elif defined(__wasm_simd128__)
#define EXPAT_SAX_SIMD128
#include <wasm_simd128.h>
#endif

#ifdef _MSC_VER
#include <intrin.h>
#endif

// Without this, the compiler does not inline the lane's steps, and keeps their cursors in memory.
#ifdef _MSC_VER
#define EXPAT_SAX_INLINE __forceinline
#else
#define EXPAT_SAX_INLINE inline __attribute__((always_inline))
#endif

namespace expat_sax {

inline unsigned lowestBit(uint64_t nonZero) {
#ifdef _MSC_VER
  unsigned long index;
  _BitScanForward64(&index, nonZero);
  return index;
#else
  return static_cast<unsigned>(__builtin_ctzll(nonZero));
#endif
}

// A comparison gives a Block of flags: 0xFF where it holds, 0 elsewhere. Bytes compare as signed,
// so everything outside ASCII is below zero. first() is kSize when no flag is set.
class Block {
 public:
  static constexpr unsigned kSize = 16;

  explicit Block(const char* source) { std::memcpy(&bytes_, source, kSize); }

  // Returns flags for the first `count` bytes, up to kSize.
  static Block leading(size_t count) {
    static constexpr int64_t kOnesThenZeros[] = {-1, -1, 0, 0};
    return Block(reinterpret_cast<const char*>(kOnesThenZeros) + kSize - count);
  }

  // Whether the first `count` bytes, up to kSize, are those of `other`.
  bool startsLike(Block other, unsigned count) const { return differsFrom(other).first() >= count; }

  unsigned count() const { return (leading(0) - *this).sum(); }

  void store(void* target) const { std::memcpy(target, &bytes_, kSize); }

#if defined(EXPAT_SAX_SSE2)
  Block equals(char byte) const { return _mm_cmpeq_epi8(bytes_, _mm_set1_epi8(byte)); }
  Block differsFrom(Block other) const {
    return _mm_xor_si128(_mm_cmpeq_epi8(bytes_, other.bytes_), _mm_set1_epi8(-1));
  }
  Block below(char byte) const { return _mm_cmplt_epi8(bytes_, _mm_set1_epi8(byte)); }
  Block operator|(Block other) const { return _mm_or_si128(bytes_, other.bytes_); }
  Block operator&(Block other) const { return _mm_and_si128(bytes_, other.bytes_); }
  Block except(Block other) const { return _mm_andnot_si128(other.bytes_, bytes_); }
  unsigned first() const { return lowestBit(_mm_movemask_epi8(bytes_) | 1 << kSize); }
  Block operator-(Block other) const { return _mm_sub_epi8(bytes_, other.bytes_); }
  unsigned sum() const {
    const __m128i sums = _mm_sad_epu8(bytes_, _mm_setzero_si128());
    return _mm_cvtsi128_si32(sums) + _mm_extract_epi16(sums, 4);
  }
  void widenTo(char16_t* target) const {
    Block(_mm_unpacklo_epi8(bytes_, _mm_setzero_si128())).store(target);
    Block(_mm_unpackhi_epi8(bytes_, _mm_setzero_si128())).store(target + 8);
  }

 private:
  Block(__m128i bytes) : bytes_(bytes) {}
  __m128i bytes_;

#elif defined(EXPAT_SAX_NEON)
  Block equals(char byte) const { return vceqq_u8(bytes_, vdupq_n_u8(byte)); }
  Block differsFrom(Block other) const { return vmvnq_u8(vceqq_u8(bytes_, other.bytes_)); }
  Block below(char byte) const { return vcltq_s8(vreinterpretq_s8_u8(bytes_), vdupq_n_s8(byte)); }
  Block operator|(Block other) const { return vorrq_u8(bytes_, other.bytes_); }
  Block operator&(Block other) const { return vandq_u8(bytes_, other.bytes_); }
  Block except(Block other) const { return vbicq_u8(bytes_, other.bytes_); }
  unsigned first() const {
    // NEON cannot gather one bit from each byte, but a narrowing shift gathers four.
    const uint8x8_t narrowed = vshrn_n_u16(vreinterpretq_u16_u8(bytes_), 4);
    const uint64_t nibbles = vget_lane_u64(vreinterpret_u64_u8(narrowed), 0);
    return nibbles ? lowestBit(nibbles) / 4 : kSize;
  }
  Block operator-(Block other) const { return vsubq_u8(bytes_, other.bytes_); }
  unsigned sum() const { return vaddlvq_u8(bytes_); }
  void widenTo(char16_t* target) const {
    Block(vreinterpretq_u8_u16(vmovl_u8(vget_low_u8(bytes_)))).store(target);
    Block(vreinterpretq_u8_u16(vmovl_high_u8(bytes_))).store(target + 8);
  }

 private:
  Block(uint8x16_t bytes) : bytes_(bytes) {}
  uint8x16_t bytes_;

#elif defined(EXPAT_SAX_SIMD128)
  Block equals(char byte) const { return wasm_i8x16_eq(bytes_, wasm_i8x16_splat(byte)); }
  Block differsFrom(Block other) const { return wasm_i8x16_ne(bytes_, other.bytes_); }
  Block below(char byte) const { return wasm_i8x16_lt(bytes_, wasm_i8x16_splat(byte)); }
  Block operator|(Block other) const { return wasm_v128_or(bytes_, other.bytes_); }
  Block operator&(Block other) const { return wasm_v128_and(bytes_, other.bytes_); }
  Block except(Block other) const { return wasm_v128_andnot(bytes_, other.bytes_); }
  unsigned first() const { return __builtin_ctz(wasm_i8x16_bitmask(bytes_) | 1 << kSize); }
  Block operator-(Block other) const { return wasm_i8x16_sub(bytes_, other.bytes_); }
  unsigned sum() const {
    const v128_t sums = wasm_u32x4_extadd_pairwise_u16x8(wasm_u16x8_extadd_pairwise_u8x16(bytes_));
    return wasm_i32x4_extract_lane(sums, 0) + wasm_i32x4_extract_lane(sums, 1) +
           wasm_i32x4_extract_lane(sums, 2) + wasm_i32x4_extract_lane(sums, 3);
  }
  void widenTo(char16_t* target) const {
    Block(wasm_u16x8_extend_low_u8x16(bytes_)).store(target);
    Block(wasm_u16x8_extend_high_u8x16(bytes_)).store(target + 8);
  }

 private:
  Block(v128_t bytes) : bytes_(bytes) {}
  v128_t bytes_;

#else
  Block equals(char byte) const {
    return map([&](unsigned i) { return -(bytes_[i] == static_cast<int8_t>(byte)); });
  }
  Block differsFrom(Block other) const {
    return map([&](unsigned i) { return -(bytes_[i] != other.bytes_[i]); });
  }
  Block below(char byte) const {
    return map([&](unsigned i) { return -(bytes_[i] < static_cast<int8_t>(byte)); });
  }
  Block operator|(Block other) const {
    return map([&](unsigned i) { return bytes_[i] | other.bytes_[i]; });
  }
  Block operator&(Block other) const {
    return map([&](unsigned i) { return bytes_[i] & other.bytes_[i]; });
  }
  Block except(Block other) const {
    return map([&](unsigned i) { return bytes_[i] & ~other.bytes_[i]; });
  }
  unsigned first() const {
    unsigned index = 0;
    while (index < kSize && !bytes_[index]) ++index;
    return index;
  }
  Block operator-(Block other) const {
    return map([&](unsigned i) { return bytes_[i] - other.bytes_[i]; });
  }
  unsigned sum() const {
    unsigned total = 0;
    for (const int8_t byte : bytes_) total += static_cast<uint8_t>(byte);
    return total;
  }
  void widenTo(char16_t* target) const {
    for (const int8_t byte : bytes_) *target++ = static_cast<uint8_t>(byte);
  }

 private:
  template <typename ByteAt>
  Block map(ByteAt byteAt) const {
    Block result = *this;
    for (unsigned i = 0; i < kSize; ++i) result.bytes_[i] = static_cast<int8_t>(byteAt(i));
    return result;
  }
  int8_t bytes_[kSize];
#endif
};

// How many bytes of [from, to) `flagsAt` flags. It is also called for the Block in which `to` lies.
template <typename FlagsAt>
size_t countFlags(const char* from, const char* to, FlagsAt flagsAt) {
  size_t total = 0;
  // A flag is -1, so each byte can count up to 255 of them before they have to be summed.
  while (const size_t blocks = std::min<size_t>((to - from) / Block::kSize, 255)) {
    Block counts = Block::leading(0);
    for (size_t i = 0; i < blocks; ++i, from += Block::kSize) counts = counts - flagsAt(from);
    total += counts.sum();
  }
  return total + (flagsAt(from) & Block::leading(to - from)).count();
}

}  // namespace expat_sax
