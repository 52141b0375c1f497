// Drives a Parser as lib/expat does, and writes down everything that JavaScript could see.
#include "trace.h"

#include <limits>
#include <random>

#include "parser/parser.h"

namespace {

using namespace expat_sax;
using namespace std::string_view_literals;

constexpr int kDeepestEntity = 2;
constexpr int kMostEntities = 16;

Settings settingsFor(const Case& test) {
  constexpr double kNone = std::numeric_limits<double>::infinity();
  Settings settings;
  settings.readsGeneralEntities = test.readsEntities;
  if (test.readsEntities) settings.parameterEntities = ParameterEntities::Read;
  // The thresholds are low so that an entity bomb does not slow the search.
  settings.limits = {1e4, 1e4, 1e3, 1e6, 1e6, kNone, 100, 1e5, 100, 1e7};
  if (test.hasLowLimits) settings.limits = {4, 3, 2, 1e6, 12, 900, 100, 1e5, 100, 1e7};
  return settings;
}

class Tracer {
 public:
  Tracer(const Case& test, Parser& parser, Trace& trace)
      : test_(test), parser_(parser), trace_(trace), random_(test.cuts) {}

  // Returns false if the parse is over before the input is.
  bool read(std::string_view input, int depth) {
    for (bool isLast = false; !isLast;) {
      const size_t size = test_.cuts ? random_() % (random_() % 2 ? 8 : 200) : input.size();
      const std::string_view piece = input.substr(0, size);
      // A block of exactly this size lets the sanitizer see a read past its end.
      const std::vector<char> chunk(piece.begin(), piece.end());
      input.remove_prefix(chunk.size());
      isLast = input.empty();
      const Feed mode = isLast ? Feed::Final : Feed::More;
      if (!deliver(parser_.feed({chunk.data(), chunk.size()}, mode), depth)) return false;
    }
    return true;
  }

 private:
  bool deliver(Status status, int depth) {
    for (;; status = parser_.resume()) {
      const bool wantsEntity = noteBatch();
      if (status != Status::Suspended) return status != Status::Failed;
      if (!wantsEntity) continue;
      if (depth == kDeepestEntity || ++entities_ > kMostEntities) return false;
      parser_.enterEntity(entities_);
      if (!read(test_.entity, depth + 1)) return false;
    }
  }

  // Returns whether the batch asks for an external entity.
  bool noteBatch() {
    const Batch& batch = parser_.batch();
    bool wantsEntity = false;
    textAt_ = 0;
    for (const int32_t* word = batch.words().data(); word < batch.words().end();) {
      wantsEntity |= static_cast<Event>(*word & 0xFF) == Event::ExternalEntity;
      word = noteRecord(word);
    }
    return wantsEntity;
  }

  const int32_t* noteRecord(const int32_t* record) {
    const auto kind = static_cast<Event>(record[0] & 0xFF);
    const int32_t fieldCount = record[0] >> 8, value = record[1];
    const bool isNamed = kind <= Event::EndPrefixMapping && kind != Event::Characters;
    std::string line = std::to_string(static_cast<int>(kind)) + ' ';
    line += kind == Event::Characters ? takeText(value) : describe(value, isNamed);

    const int32_t* field = record + Batch::kRecordWords;
    for (int32_t i = 0; i < fieldCount; ++i, field += Batch::kFieldWords) {
      const std::string text = takeText(field[1]);
      if (kind == Event::Error && i == 2) continue;  // stock expat cannot name the entity
      line += ' ' + describe(field[0], kind == Event::StartElement) + '=' + text;
    }

    InputWindow& window = parser_.window();
    const Position position = window.positionAt(record[2]);
    line += " at " + std::to_string(position.line) + ':' + std::to_string(position.column) + '@' +
            std::to_string(window.byteIndexAt(record[2]));
    if (kind == Event::Error) {
      trace_.error = value;
      trace_.sourceAtError = window.source({record[2], record[2] + 64});
    } else {
      line += " from " + window.source({record[2], record[3]});
    }
    if (kind != Event::DroppedEntity) trace_.events.push_back(line);  // stock expat has none
    return field;
  }

  std::string describe(int32_t number, bool isName) {
    return isName ? parser_.names()[number].text : std::to_string(number);
  }

  std::string takeText(size_t end) {
    std::string text;
    for (; textAt_ < end; ++textAt_) {
      const char16_t unit = parser_.batch().text().at(textAt_);
      text += unit < 0x80 ? std::string(1, static_cast<char>(unit)) : '\\' + std::to_string(unit);
    }
    return text;
  }

  const Case& test_;
  Parser& parser_;
  Trace& trace_;
  std::minstd_rand random_;
  size_t textAt_ = 0;
  int entities_ = 0;
};

}  // namespace

#ifdef EXPAT_SAX_TUNED
Trace traceTuned(const Case& test) {
#else
Trace traceStock(const Case& test) {
#endif
  Parser parser(test.namespaces, {1, 2});
  if (test.hasEntityTable) parser.setEntities("x\0text\0y\0<a>&x;</a>\0z\0&z;\0"sv);
  Trace trace;
  // A reused parser knows the names, so the second time the fast lane takes much more.
  for (int round = 0; round < 2; ++round) {
    parser.begin(settingsFor(test));
    if (test.isFragment) parser.openFragment();
    const bool isComplete = Tracer(test, parser, trace).read(test.document, 0);
    if (isComplete) trace.events.emplace_back("complete");
    if (!parser.end()) break;
  }
  return trace;
}
