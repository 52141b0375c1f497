// THE BATCH FORMAT. lib/engine/batch.ts holds the same constants for the reading side.
//
// A batch is an array of 32-bit words and one UTF-16 string. The words are records, one an event:
//
//   kind | fieldCount << 8,  value,  from,  to,  and for each field:  tag,  textEnd
//
// The fields' texts follow each other in the string: each begins where the one before it ended.
// A field's tag is an attribute's name, or else 1 for a string and 0 for null. Names are indexes
// into the NameTable. `from` and `to` are the event's bytes, as offsets into the InputWindow; a run
// of text that began in an earlier window has a negative `from`.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "util/growing_array.h"

namespace expat_sax {

// clang-format off
enum class Event : int32_t {
  // kind                 value                      fields
  StartElement,           // name                    the attributes
  EndElement,             // name
  Characters,             // textEnd, as for a field
  StartPrefixMapping,     // prefix, as a name       uri
  EndPrefixMapping,       // prefix, as a name
  ProcessingInstruction,  //                         target, data
  Comment,                //                         text
  StartCdata,
  EndCdata,
  SkippedEntity,          //                         name
  DroppedEntity,          //                         name, of an entity left out of an attribute
  DefaultedAttributes,    // how many of the next element's attributes, the last ones, are defaults
  XmlDeclaration,         // standalone: -1, 0 or 1  version, encoding
  StartDoctype,           //                         name, publicId, systemId
  EndDoctype,
  ElementDecl,            //                         name, model
  AttributeDecl,          // required or fixed       element, name, type, default
  EntityDecl,             // is a parameter entity   name, value, publicId, systemId, notation
  NotationDecl,           //                         name, publicId, systemId
  ExternalEntity,         // the declaring entity    publicId, systemId
  Error,                  // XML_Error, or -Limit    expat's text, open element, undeclared entity
};
// clang-format on

struct Span {
  int32_t from, to;
};

class Batch {
 public:
  static constexpr size_t kRecordWords = 4;
  static constexpr size_t kFieldWords = 2;
  static constexpr size_t kLongestRun = 16 << 20;

  // Where the next words and text go. Nothing written through it counts before commit().
  struct Cursor {
    int32_t* words;
    char16_t* text;
    const char16_t* textStart;

    int32_t textEnd() const { return static_cast<int32_t>(text - textStart); }

    void record(Event kind, size_t fieldCount, int32_t value, Span span) {
      *words++ = static_cast<int32_t>(kind) | static_cast<int32_t>(fieldCount << 8);
      *words++ = value;
      *words++ = span.from;
      *words++ = span.to;
    }

    void endField(int32_t tag) {
      *words++ = tag;
      *words++ = textEnd();
    }
  };

  // The text since the last event. It becomes a Characters record when something else follows,
  // and until then stays behind from batch to batch.
  struct Run {
    size_t textStart = 0;
    Span span = {0, 0};
  };

  Cursor reserve(size_t words, size_t units) {
    int32_t* const word = words_.reserve(words);
    char16_t* const text = text_.reserve(units);
    return {word, text, text_.data()};
  }

  // Text after the last record's own belongs to `run`.
  void commit(const Cursor& cursor, const Run& run) {
    words_.setEnd(cursor.words);
    text_.setEnd(cursor.text);
    run_ = run;
  }

  // A field without data() is null.
  void add(Event kind, int32_t value, Span span,
           std::initializer_list<std::string_view> fields = {});
  void addText(std::string_view text, Span span);
  void endRun();

  // Forgets what has been delivered.
  void clear();

  // Calls `visit` with the index of each StartElement record, and its `from`.
  template <typename Visit>
  void forEachStartTag(Visit visit) const {
    const int32_t* const words = words_.data();
    for (size_t at = 0; at < words_.size(); at += kRecordWords + kFieldWords * (words[at] >> 8)) {
      if (static_cast<Event>(words[at] & 0xFF) == Event::StartElement) visit(at, words[at + 2]);
    }
  }

  Run& run() { return run_; }
  size_t runLength() const { return text_.size() - run_.textStart; }
  bool isFull() const { return words_.size() > 64 << 10 || run_.textStart > 128 << 10; }

  const GrowingArray<int32_t>& words() const { return words_; }
  std::u16string_view text() const { return {text_.data(), run_.textStart}; }

 private:
  void extendRun(std::string_view text, Span span);

  GrowingArray<int32_t> words_;
  GrowingArray<char16_t> text_;
  Run run_;
};

}  // namespace expat_sax
