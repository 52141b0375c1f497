// What is fixed for the length of one document. lib/reader/settings.ts packs the same numbers.
#pragma once

#include <array>
#include <cstddef>

namespace expat_sax {

enum class Limit {
  Depth = 1,
  Attributes,
  DeclaredAttributes,
  TokenBytes,
  Names,
  DocumentBytes,
  Amplification,
  AmplificationThreshold,
  Allocation,
  AllocationThreshold,
};
constexpr size_t kLimitCount = 10;

// Thrown by our callbacks, and caught before it could unwind through expat.
struct LimitExceeded {
  Limit limit;
};

enum class ParameterEntities { Skip, ReadUnlessStandalone, Read };

struct Settings {
  bool readsGeneralEntities = false;
  ParameterEntities parameterEntities = ParameterEntities::Skip;
  std::array<double, kLimitCount> limits = {};

  double operator[](Limit limit) const { return limits[static_cast<size_t>(limit) - 1]; }

  // For a comparison in a hot loop. Infinity becomes more than any count.
  size_t count(Limit limit) const {
    constexpr size_t kMost = static_cast<size_t>(-1) / 2;
    return (*this)[limit] < static_cast<double>(kMost) ? static_cast<size_t>((*this)[limit])
                                                       : kMost;
  }

  void enforce(Limit limit, double amount) const {
    if (amount > (*this)[limit]) throw LimitExceeded{limit};
  }
};

}  // namespace expat_sax
