#include "parser/entity.h"

#include <utility>

namespace expat_sax {
namespace {

// Scanning an unfinished token of this size again is always cheap enough.
constexpr size_t kShortToken = 1024;

}  // namespace

Entity::Entity(Document& document, Offer offer, int32_t id, bool repeats)
    : isRepeat(repeats), document_(document) {
  judge.emplace(document, window, std::move(offer), id);
}

void Entity::reset() {
  replaceJudge();
  window.reset();
  keepFrom = 0;
  unfinished_ = rescanned_ = 0;
}

void Entity::replaceJudge() {
  if (judge->isInUse()) judge.emplace(document_, window, Offer(), 0);
}

void Entity::slide() {
  window.slide(keepFrom);
  judge->slide(keepFrom);
  document_.batch.slide(std::exchange(keepFrom, 0));
}

// Doubling the input between attempts keeps a huge token linear. So that a socket never waits for
// that, input that may end the token is also tried, within a budget that is linear as well.
bool Entity::shouldDefer(std::string_view added) const {
  if (unfinished_ <= kShortToken || window.pending().size() >= 2 * unfinished_) return false;
  const uint64_t budget = (1 << 20) + 4 * window.byteIndexAt(window.size());
  return added.find('>') == added.npos || rescanned_ > budget;
}

void Entity::noteUnfinished() { rescanned_ += unfinished_ = window.pending().size(); }

}  // namespace expat_sax
