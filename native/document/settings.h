// What is fixed for the length of one input. lib/reader/settings.ts packs the same numbers.
#pragma once

#include <algorithm>
#include <array>
#include <cfloat>
#include <cstddef>

namespace expat_sax {

enum class Limit {
  None,
  Depth,
  Attributes,
  DeclaredAttributes,
  TokenBytes,
  Names,
  LongNames,
  DocumentBytes,
  Amplification,
  AmplificationThreshold,
  AllocationAmplification,
  AllocationThreshold,
};
constexpr size_t kLimitCount = 11;

enum class Switch {
  Namespaces,
  GeneralEntities,
  ParameterEntities,
  // Parameter entities are read even if the document says that it is standalone.
  AlwaysParameterEntities,
  // The program has its own external subset, also for a document that names none.
  SuppliedDtd,
  Fragment,
  Recover,
  MultipleDocuments,
  Xml11,
  // An unknown entity in an attribute value stays as it was written.
  KeepReferences,
  // The external entities that the supplied DTD declares are read, whatever holds for the
  // document's.
  SuppliedDtdEntities,
  // Expat, or under `recover` the RecoveryTokenizer, reads every token.
  NoFastLane,
  // Each piece of text that expat reports is an event, and the lane expands no entity in text.
  KeepTextPieces,
  // The parser can tell how much had been expanded at any place in a batch, for a checkpoint.
  TrackExpansion,
  // The lane takes any version in the XML declaration, as the old expat in node-expat does.
  AnyVersion,
};

class Settings {
 public:
  static constexpr size_t kNumbers = 1 + kLimitCount;

  Settings() = default;

  // The switches as bits, then the limits.
  explicit Settings(const double* numbers) : switches_(static_cast<unsigned>(numbers[0])) {
    constexpr size_t kLargest = static_cast<size_t>(-1) / 2;
    for (size_t i = 1; i < kNumbers; ++i) {
      limits_[i] = numbers[i];
      counts_[i] =
          numbers[i] < static_cast<double>(kLargest) ? static_cast<size_t>(numbers[i]) : kLargest;
    }
  }

  bool has(Switch which) const { return switches_ >> static_cast<unsigned>(which) & 1; }
  double operator[](Limit limit) const { return limits_[static_cast<size_t>(limit)]; }

  // A limit as expat's guards take it.
  float factor(Limit limit) const {
    return static_cast<float>(std::min<double>((*this)[limit], FLT_MAX));
  }

  // Returns a limit as an integer, for a comparison in a hot loop. Infinity becomes more than any
  // count.
  size_t count(Limit limit) const { return counts_[static_cast<size_t>(limit)]; }

 private:
  unsigned switches_ = 0;
  std::array<double, kNumbers> limits_ = {};
  std::array<size_t, kNumbers> counts_ = {};
};

}  // namespace expat_sax
