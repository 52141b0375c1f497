#include "parser/binding.h"

#include <algorithm>

#include "scanner/scanner.h"

namespace expat_sax {

void Binding::feed(Parser& parser, std::string_view utf8, int32_t modeAndFlags) {
  if (modeAndFlags & kBegin) {
    parser.end();
    if (modeAndFlags & kNewSettings) parser.document().settings = Settings(slots_ + kSettings);
    parser.begin();
  }
  describe(parser, parser.feed(utf8, static_cast<Feed>(modeAndFlags % kBegin)));
  if (modeAndFlags & kSkipsByte) parser.window().skipByte();
}

void Binding::scan(Parser& parser, std::u16string_view units) {
  parser.begin();
  const Scanner::Summary summary = Scanner(parser.document(), units).scan();
  describe(parser, Status::Finished);
  slots_[kByteIndex] = summary.reached;
  slots_[kLine] = summary.isRegular ? static_cast<double>(summary.lineFeeds) : -1;
}

void Binding::describe(Parser& parser, Status status) {
  const auto set = [this](Slot slot, auto value) { slots_[slot] = static_cast<double>(value); };
  set(kStatus, status);
  if (status == Status::Misused) return set(kWordCount, 0);

  Document& document = parser.document();
  const BatchMemory& batch = thread_.batch;
  const bool hasEvents = batch.words.size() > 0;
  set(kWordCount, batch.words.size());
  set(kIsSpilled, batch.words.data() != batch.home);
  set(kSourceSize, hasEvents ? parser.source().size() : 0);
  set(kTextSize, hasEvents ? batch.text.size() : 0);
  set(kNameCount, document.names.table().size());
  set(kSharedNames, document.names.sharedCount());
  set(kGeneration, document.names.generation());
  set(kState, static_cast<int>(document.phase) + kHasDoctype * document.prolog.hasDoctype +
                  kDeclaresXml11 * document.prolog.declaresXml11 +
                  kReadsXml11 * parser.readsXml11());
  set(kHoldsMuchMemory, parser.holdsMuchMemory());
  if (status == Status::Finished) locate(parser, parser.window().size());
}

void Binding::locate(Parser& parser, int32_t offset) {
  InputWindow& window = parser.window();
  const Position position = window.positionAt(offset);
  slots_[kLine] = static_cast<double>(position.line);
  slots_[kColumn] = static_cast<double>(position.column);
  slots_[kByteIndex] = static_cast<double>(window.byteIndexAt(offset));
  slots_[kExpansion] = static_cast<double>(parser.expansionAt(offset));
}

bool Binding::moveTo(Parser& parser) {
  const auto get = [this](Slot slot) { return static_cast<uint64_t>(slots_[slot]); };
  return parser.moveTo({get(kLine), get(kColumn)}, get(kByteIndex), get(kExpansion));
}

void Binding::countLines(Parser& parser, const int32_t* words, size_t count, int32_t* lines) {
  InputWindow& window = parser.window();
  slots_[kLine] = static_cast<double>(window.firstLine());
  LineCounter counter = window.lineCounter();
  for (size_t at = 0; at + Batch::kEntryWords <= count;) {
    const auto head = static_cast<uint32_t>(words[at]);
    if (static_cast<Event>(head & 0xFF) == Event::StartElement) {
      lines[at / Batch::kEntryWords] =
          counter.lineEndsBefore(std::min(words[at + 2], window.size()));
    }
    at += Batch::kEntryWords + Batch::kFieldWords * (head >> 8);
  }
}

void Binding::setEntities(Parser& parser, Entities which, std::string_view packed) {
  if (which == Entities::Html) {
    thread_.htmlEntities = unpackEntities(packed);
    return;
  }
  if (which == Entities::New) latestEntities_ = unpackEntities(packed);
  parser.document().entities = which == Entities::None ? nullptr : latestEntities_;
}

}  // namespace expat_sax
