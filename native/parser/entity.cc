#include "parser/entity.h"

#include <utility>

namespace expat_sax {
namespace {

// Scanning an unfinished token of this size again is always cheap enough. The fuzzer's inputs are
// small, and would seldom get past the real size.
#ifdef EXPAT_SAX_FUZZING
constexpr size_t kShortToken = 16;
#else
constexpr size_t kShortToken = 1024;
#endif

}  // namespace

Entity::Entity(Document& document, PendingEntity pending, int32_t id, bool repeats)
    : wasReadBefore(repeats), isSuppliedDtd(pending.isSuppliedDtd), document_(document) {
  driver.emplace(document, window, std::move(pending), id);
}

void Entity::reset() {
  replaceDriver();
  window.reset();
  keepFrom = 0;
  unfinished_ = 0;
}

void Entity::replaceDriver() {
  if (driver->isInUse()) driver.emplace(document_, window, PendingEntity(), 0);
}

void Entity::slide() {
  window.slide(keepFrom);
  driver->slide(keepFrom);
  document_.batch.slide(std::exchange(keepFrom, 0));
}

// A long token is scanned again when its end has come, and also each time that it has doubled, so
// that an error inside it is found. Both together take linear time. In an external DTD only the
// doubling counts, because expat takes a whole ignored section for one token.
bool Entity::shouldDefer() {
  const std::string_view token = window.pending();
  if (unfinished_ <= kShortToken || token.size() >= 2 * unfinished_) return false;
  return driver->kind() == EntityKind::Parameter || !window.tokenEnd.isIn(token);
}

void Entity::noteUnfinished() {
  unfinished_ = window.pending().size();
  if (unfinished_ > kShortToken) window.tokenEnd.begin(window.pending());
}

}  // namespace expat_sax
