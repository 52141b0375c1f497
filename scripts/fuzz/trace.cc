// Drives a Parser as lib/reader does, and writes down everything that JavaScript could see.
#include "trace.h"

#include <limits>
#include <random>
#include <set>

#include "parser/parser.h"
#include "scanner/scanner.h"
#include "util/characters.h"

namespace {

using namespace expat_sax;
using namespace std::string_view_literals;

constexpr int kDeepestEntity = 2;
constexpr int kMaxEntities = 16;

// The Scanner has no verdict to compare. This is for the sanitizers.
[[maybe_unused]] void scanAsString(Parser& parser, std::string_view bytes) {
  std::u16string units;
  for (const uint8_t byte : bytes) units += static_cast<char16_t>(byte < 0x80 ? byte : 257 * byte);
  parser.begin();
  Scanner(parser.document(), units).scan();
}

Settings settingsFor(const Case& test) {
  unsigned switches = 0;
  for (const auto& [which, isOn] : {
           std::pair(Switch::Namespaces, test.namespaces),
           {Switch::GeneralEntities, test.readsEntities},
           {Switch::ParameterEntities, test.readsEntities},
           {Switch::AlwaysParameterEntities, test.readsEntities},
           {Switch::SuppliedDtd, test.hasSuppliedDtd && !test.isFragment},
           {Switch::SuppliedDtdEntities, test.hasSuppliedDtd && !test.isFragment},
           {Switch::Fragment, test.isFragment},
           {Switch::Recover, test.recovers},
           {Switch::MultipleDocuments, test.hasMultipleDocuments},
           {Switch::Xml11, test.readsXml11},
       }) {
    switches |= isOn << static_cast<unsigned>(which);
  }
  constexpr double kNone = std::numeric_limits<double>::infinity();
  // The thresholds are low so that an entity bomb does not slow the search.
  const double usual[] = {1.0 * switches, 1e4, 1e4, 1e3, 1e6, 1e6, 64, kNone, 100, 1e5, 100, 1e7};
  // Which input is over the size, the document or an entity, depends on which arrives first.
  const double size = test.readsEntities || test.hasSuppliedDtd ? kNone : 900;
  const double low[] = {1.0 * switches, 4, 3, 2, 200, 12, 64, size, 100, 1e5, 100, 1e7};
  return Settings(test.hasLowLimits ? low : usual);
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
      bytesFed_ += chunk.size();
      if (!deliver(parser_.feed({chunk.data(), chunk.size()}, mode), depth)) return false;
      if (depth == 0) {
        earlierBytes_ += chunk.size();
        earlierRepairs_ = trace_.repairs;
      }
      if (!isLast) checkHeld();
    }
    return true;
  }

 private:
  bool deliver(Status status, int depth) {
    for (;; status = parser_.resume()) {
      const bool wantsEntity = noteBatch(depth);
      if (status != Status::Suspended) return status != Status::Failed;
      if (!wantsEntity) continue;
      if (depth == kDeepestEntity || ++entities_ > kMaxEntities) return false;
      parser_.enterEntity(entities_, false);
      if (!read(test_.entity, depth + 1)) return false;
    }
  }

  // Returns whether the batch asks for an external entity.
  bool noteBatch(int depth) {
    const GrowingArray<int32_t>& words = parser_.document().thread.batch.words;
    bool wantsEntity = false;
    for (const int32_t* word = words.data(); word < words.end();) {
      wantsEntity |= static_cast<Event>(*word & 0xFF) == Event::ExternalEntity;
      noteEntry(word);
      checkDelivered(word);
      if (depth == 0) checkPrompt(word);
      word += Batch::kEntryWords + Batch::kFieldWords * (*word >> 8);
    }
    return wantsEntity;
  }

  size_t limit(Limit which) const { return parser_.document().settings.count(which); }

  // Between two chunks, the parser holds no more than one token and the names that it has counted.
  void checkHeld() {
    require(parser_.window().pending().size() <= limit(Limit::TokenBytes), "a token is too long");
    // A name has up to two parts. The table also has URIs, and the names of an unfinished tag.
    const size_t names = limit(Limit::Names) + limit(Limit::Attributes) + 2;
    require(parser_.document().names.table().size() <= namesBefore_ + 3 * names + uris_,
            "too many names are held");
  }

  void checkDelivered(const int32_t* entry) {
    const auto kind = static_cast<Event>(entry[0] & 0xFF);
    const size_t fieldCount = entry[0] >> 8;
    uris_ += kind == Event::StartPrefixMapping;
    if (kind == Event::StartElement) names_.insert(entry[1]);
    for (size_t i = 0; i < fieldCount && kind != Event::Repair; ++i) {
      const int32_t* const field = entry + Batch::kEntryWords + Batch::kFieldWords * i;
      if (kind == Event::StartElement) names_.insert(field[0]);
      deliveredUnits_ += Text{field[1], field[2]}.size();
    }
    require(kind != Event::StartElement || fieldCount <= limit(Limit::Attributes),
            "an element has too many attributes");
    require(trace_.openElements <= static_cast<int>(limit(Limit::Depth)), "elements are too deep");
    require(names_.size() <= limit(Limit::Names), "too many names are delivered");
    // The guard may be passed by the one token that it then refuses.
    const size_t allowed =
        std::max(limit(Limit::AmplificationThreshold), limit(Limit::Amplification) * bytesFed_);
    require(deliveredUnits_ <= 2 * allowed, "the input is multiplied too much");
  }

  // An event of the document comes with the chunk that has its last byte.
  void checkPrompt(const int32_t* entry) {
    const auto kind = static_cast<Event>(entry[0] & 0xFF);
    const bool isMarkup = kind == Event::StartElement || kind == Event::EndElement ||
                          (kind >= Event::ProcessingInstruction && kind <= Event::EndCdata);
    if (!isMarkup || entry[2] == entry[3]) return;
    // A repair may have had to look ahead, as for the end of a quote that is never closed.
    if (trace_.repairs > earlierRepairs_) return;
    require(parser_.window().byteIndexAt(entry[3]) > earlierBytes_, "an event comes late");
  }

  void noteEntry(const int32_t* entry) {
    const auto kind = static_cast<Event>(entry[0] & 0xFF);
    const int32_t value = entry[1];
    const Span span = {entry[2], entry[3]};
    if (kind == Event::Characters || kind == Event::TextPart || kind == Event::TextEnd) {
      if (kind == Event::Characters || (kind == Event::TextPart && value))
        run_ = {"", placeOf(span), ""};
      run_.text += textOfRun(entry);
      run_.source += sourceOf(span);
      if (kind != Event::TextPart)
        trace_.events.push_back("text " + run_.text + run_.place + run_.source);
      return;
    }

    const bool isNamed = kind <= Event::EndPrefixMapping;
    std::string line = std::to_string(static_cast<int>(kind)) + ' ';
    line += isNamed ? nameAt(value) : std::to_string(value);
    for (int32_t i = 0; i < entry[0] >> 8; ++i) {
      if (kind == Event::Error && i == 2) continue;  // stock expat cannot name the entity
      const int32_t* const field = entry + Batch::kEntryWords + Batch::kFieldWords * i;
      const std::string text = textOf({field[1], field[2]});
      line += ' ' + (kind == Event::StartElement ? nameAt(field[0]) + '=' + text
                     : field[0] >= kFirstName    ? nameAt(field[0] - kFirstName)
                     : field[0] == kText         ? text
                                                 : "null");
    }
    // Which token an error is in depends on who reads it, but the error's own place does not.
    line += placeOf(kind == Event::Error ? Span{span.from, span.from} : span);
    if (kind == Event::Error) {
      trace_.error = value;
      trace_.sourceAtError = parser_.window().source({span.from, span.from + 64});
    } else if (kind != Event::Repair) {
      line += sourceOf(span);
    }
    trace_.repairs += kind == Event::Repair;
    trace_.openElements += (kind == Event::StartElement) - (kind == Event::EndElement);
    if (kind != Event::DroppedEntity) trace_.events.push_back(line);  // stock expat has none
  }

  std::string placeOf(Span span) {
    InputWindow& window = parser_.window();
    const Position position = window.positionAt(span.from);
    return " at " + std::to_string(position.line) + ':' + std::to_string(position.column) + '@' +
           std::to_string(window.byteIndexAt(span.from)) + " from ";
  }

  // Out of bounds, these throw.
  std::string sourceOf(Span span) {
    if (span.to > span.from) parser_.source().at(span.to - 1);
    return std::string(
        parser_.source().substr(span.to > span.from ? span.from : 0, span.to - span.from));
  }
  std::string nameAt(int32_t index) { return parser_.document().names.table()[index].text; }

  std::string textOf(Text text) {
    if (!text.isDecoded()) return sourceOf({text.from, text.to});
    const GrowingArray<char16_t>& units = parser_.document().thread.batch.text;
    std::string utf8;
    appendUtf8(utf8,
               std::u16string_view(units.data(), units.size()).substr(~text.from, text.size()));
    return utf8;
  }

  std::string textOfRun(const int32_t* entry) {
    if (entry[0] >> 8) return textOf({entry[5], entry[6]});
    const int32_t indent = entry[1];
    if (indent == 0) return sourceOf({entry[2], entry[3]});
    return '\n' + std::string((indent - kSpaces) % kWidest, indent < kTabs ? ' ' : '\t');
  }

  const Case& test_;
  Parser& parser_;
  Trace& trace_;
  std::minstd_rand random_;
  struct {
    std::string text, place, source;
  } run_;
  int entities_ = 0;
  int earlierRepairs_ = trace_.repairs;
  const size_t namesBefore_ = parser_.document().names.table().size();
  // All bytes so far, and those of the document's chunks before the current one.
  size_t bytesFed_ = 0, earlierBytes_ = 0;
  size_t deliveredUnits_ = 0, uris_ = 0;
  std::set<int32_t> names_;
};

}  // namespace

#ifdef EXPAT_SAX_TUNED
Trace traceTuned(const Case& test) {
#else
Trace traceStock(const Case& test) {
#endif
  static std::vector<int32_t> words(BatchMemory::kHomeWords);
  ThreadState thread({1, 2}, words.data());
  thread.htmlEntities = unpackEntities("h\0é\0LT\0&#60;\0"sv);
  Parser parser(thread);
  parser.document().settings = settingsFor(test);
  if (test.hasEntityTable) {
    parser.document().entities = unpackEntities("x\0text\0y\0<a>&x;</a>\0z\0&z;\0"sv);
  }
  Trace trace;
  // The second time the names are known, so the fast lane's hot loop takes much more.
  for (int round = 0; round < 2; ++round) {
    parser.begin();
    trace.openElements = 0;
    if (Tracer(test, parser, trace).read(test.document, 0)) trace.events.emplace_back("complete");
  }
#ifdef EXPAT_SAX_TUNED
  scanAsString(parser, test.document);
#endif
  return trace;
}
