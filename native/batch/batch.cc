#include "batch/batch.h"

#include "util/characters.h"

namespace expat_sax {

void Batch::add(Event kind, int32_t value, Span span,
                std::initializer_list<std::string_view> fields) {
  endRun();
  size_t bytes = 0;
  for (const std::string_view field : fields) bytes += field.size();
  Cursor cursor = reserve(kRecordWords + fields.size() * kFieldWords, bytes);
  cursor.record(kind, fields.size(), value, span);
  for (const std::string_view field : fields) {
    cursor.text = writeUtf16(field, cursor.text);
    cursor.endField(field.data() != nullptr);
  }
  commit(cursor, {static_cast<size_t>(cursor.textEnd())});
}

void Batch::addText(std::string_view text, Span span) {
  const bool isLiteral = static_cast<size_t>(span.to - span.from) == text.size();
  while (runLength() + text.size() > kLongestRun) {
    size_t fitting = kLongestRun - runLength();
    while (fitting > 0 && isContinuation(text[fitting])) --fitting;
    if (fitting == 0) {
      endRun();
      continue;
    }
    const int32_t cut = span.from + (isLiteral ? static_cast<int32_t>(fitting) : 0);
    extendRun(text.substr(0, fitting), {span.from, cut});
    text.remove_prefix(fitting);
    span.from = cut;
  }
  extendRun(text, span);
}

void Batch::extendRun(std::string_view text, Span span) {
  if (runLength() == 0) run_.span.from = span.from;
  run_.span.to = span.to;
  text_.setEnd(writeUtf16(text, text_.reserve(text.size())));
}

void Batch::endRun() {
  if (runLength() == 0) return;
  Cursor cursor = reserve(kRecordWords, 0);
  cursor.record(Event::Characters, 0, cursor.textEnd(), run_.span);
  commit(cursor, {text_.size()});
}

void Batch::clear() {
  words_.dropFront(words_.size());
  text_.dropFront(run_.textStart);
  run_.textStart = 0;
}

}  // namespace expat_sax
