#include "document/amplification.h"

#include <algorithm>

#include "expat/hooks.h"

namespace expat_sax {

void Amplification::reset() {
  totals_ = {};
  beforeRereading_.reset();
}

uint64_t Amplification::inputRead(size_t unread) const {
  return totals_.input - std::min<uint64_t>(unread, totals_.input);
}

bool Amplification::isExcessive(size_t unread) const {
  if (totals_.expansion == 0) return false;
  const double input = std::max(static_cast<double>(inputRead(unread)), 1.0);
  const double output = input + static_cast<double>(totals_.expansion);
  return output >= settings_[Limit::AmplificationThreshold] &&
         output / input > settings_[Limit::Amplification];
}

bool Amplification::isHarmless(size_t referenceBytes, size_t textBytes) const {
  return textBytes <= (settings_[Limit::Amplification] - 1) * referenceBytes;
}

bool Amplification::guard(XML_Parser expat) {
  expansionGivenToExpat_ = 0;
  return XML_SetBillionLaughsAttackProtectionMaximumAmplification(
             expat, settings_.factor(Limit::Amplification)) &&
         XML_SetBillionLaughsAttackProtectionActivationThreshold(
             expat, settings_.count(Limit::AmplificationThreshold));
}

// An expat without our patches keeps its own totals, and then it reads every byte itself.
void Amplification::exchangeWith([[maybe_unused]] XML_Parser expat,
                                 [[maybe_unused]] size_t unread) {
#ifdef EXPAT_SAX_TUNED
  totals_.expansion += expatGetExpansion(expat) - expansionGivenToExpat_;
  expansionGivenToExpat_ = totals_.expansion;
  expatSetTotals(expat, inputRead(unread), totals_.expansion);
#endif
}

void Amplification::beginRereading(bool hasDocumentDeclarations) {
  beforeRereading_ = totals_;
  countsRereadExpansion_ = hasDocumentDeclarations;
}

// During the reading the DTD has counted as input, and expat has counted it as expansion too.
void Amplification::endRereading() {
  const uint64_t dtdBytes = totals_.input - beforeRereading_->input;
  const uint64_t expanded = totals_.expansion - beforeRereading_->expansion;
  totals_ = *beforeRereading_;
  if (countsRereadExpansion_) totals_.expansion += expanded - std::min(expanded, dtdBytes);
  beforeRereading_.reset();
}

}  // namespace expat_sax
