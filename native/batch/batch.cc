#include "batch/batch.h"

#include "util/characters.h"

namespace expat_sax {
namespace {

// JavaScript joins the parts of a run without copying them, but each costs it an object.
constexpr size_t kShortestPart = 1024;
constexpr size_t kMaxKeptUnits = 1 << 20;

}  // namespace

void Batch::open(const char* window) {
  window_ = window;
  quoted_ = 0;
  memory_.words.borrow(memory_.home, BatchMemory::kHomeWords);
  memory_.text.truncate(0);
  if (memory_.text.capacity() > kMaxKeptUnits) memory_.text.borrow(nullptr, 0);
  if (!run_.isOpen) return;
  run_.text = run_.text.isDecoded() ? store(carried_) : Text{run_.span.from, run_.span.to};
}

int32_t Batch::close(int32_t consumed) {
  if (!run_.isOpen) return consumed;
  const int32_t end = std::max(run_.span.to, consumed);
  if (std::max<size_t>(end - run_.span.from, run_.text.size()) >= kShortestPart) {
    run_.span.to = end;
    addRunEntry(Event::TextPart, run_.earlierUnits == 0);
    run_ = {true, {end, end}, {end, end}, runLength()};
  } else if (run_.text.isDecoded()) {
    carried_.assign(decodedAt(run_.text), run_.text.size());
    memory_.text.truncate(~run_.text.from);
  }
  return std::min(run_.span.from, consumed);
}

void Batch::add(Event kind, int32_t value, Span span,
                std::initializer_list<std::string_view> fields) {
  endRun();
  Cursor cursor = reserve(kEntryWords + fields.size() * kFieldWords, 0);
  cursor.entry(kind, fields.size(), value, span);
  for (const std::string_view field : fields)
    cursor.field(field.data() ? kText : kNull, store(field));
  memory_.words.setEnd(cursor.words);
}

void Batch::add(Event kind, int32_t value, Span span, int32_t tag, Text field) {
  Cursor cursor = reserve(kEntryWords + kFieldWords, 0);
  cursor.entry(kind, 1, value, span);
  cursor.field(tag, field);
  commit(cursor);
}

Text Batch::store(std::u16string_view text) {
  Cursor cursor = reserve(0, text.size());
  const int32_t start = cursor.textEnd();
  cursor.text = std::copy(text.begin(), text.end(), cursor.text);
  commit(cursor);
  return cursor.textSince(start);
}

Text Batch::store(std::string_view utf8) {
  Cursor cursor = reserve(0, utf8.size());
  const int32_t start = cursor.textEnd();
  cursor.text = writeUtf16(utf8, cursor.text);
  commit(cursor);
  return cursor.textSince(start);
}

std::string_view Batch::utf8Of(Text text, std::string& room) const {
  if (!text.isDecoded()) return sourceOf(text);
  appendUtf8(room, {decodedAt(text), text.size()});
  return room;
}

void Batch::addText(std::string_view text, Span span) {
  const auto decode = [&](std::string_view piece, Span source) {
    commitInRun(writeUtf16(piece, reserveInRun(piece.size())), source);
  };
  const bool isLiteral = static_cast<size_t>(span.to - span.from) == text.size();
  while (runLength() + text.size() > kLongestRun) {
    size_t fitting = kLongestRun - runLength();
    while (fitting > 0 && isContinuation(text[fitting])) --fitting;
    if (fitting == 0) {
      endRun();
      continue;
    }
    const int32_t cut = span.from + (isLiteral ? static_cast<int32_t>(fitting) : 0);
    decode(text.substr(0, fitting), {span.from, cut});
    text.remove_prefix(fitting);
    span.from = cut;
  }
  decode(text, span);
}

void Batch::addPlainText(Span span) {
  if (run_.isOpen && (run_.text.isDecoded() || run_.text.to != span.from)) {
    return addText(sourceOf({span.from, span.to}), span);
  }
  if (span.from == span.to) return;
  extendRun(span);
  run_.text = {run_.span.from, run_.span.to};
}

char16_t* Batch::reserveInRun(size_t units) {
  if (run_.isOpen && !run_.text.isDecoded()) {
    run_.text = store(sourceOf(run_.text));
  }
  return memory_.text.reserve(units);
}

void Batch::commitInRun(const char16_t* end, Span span) {
  if (end == memory_.text.end()) return;
  if (!run_.isOpen) run_.text.from = ~static_cast<int32_t>(memory_.text.size());
  extendRun(span);
  memory_.text.setEnd(end);
  run_.text.to = static_cast<int32_t>(memory_.text.size());
}

void Batch::extendRun(Span span) {
  run_.span = {run_.isOpen ? run_.span.from : span.from, span.to};
  run_.isOpen = true;
}

void Batch::endRun() {
  if (!run_.isOpen) return;
  addRunEntry(run_.earlierUnits > 0 ? Event::TextEnd : Event::Characters, 0);
  run_ = {};
}

void Batch::addRunEntry(Event kind, int32_t value) {
  add(kind, value, run_.span, kText, run_.text);
}

}  // namespace expat_sax
