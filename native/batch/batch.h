// THE BATCH FORMAT. lib/engine/batch.ts holds the same constants for the reading side.
//
// A batch is an array of 32-bit words and two strings. The words have an entry for each event:
//
//   kind | fieldCount << 8,  value,  from,  to,  and for each field:  tag,  textFrom,  textTo
//
// `from` and `to` are the event's bytes, as offsets into the InputWindow. The first string, the
// source, is that window with a character for each byte. Text that is plain ASCII is a slice of it.
// All other text is in the second string, as UTF-16, and has the complement (~) of its start there.
//
// A field's tag is an attribute's name, or else a Field. Names are indexes into the NameTable.
//
// Scans. The Scanner's batch has no strings: its offsets are indexes into the string that it was
// given. Its kinds are StartElement, EndElement, Characters, Comment and StartCdata, which is a
// whole section. Only attributes are fields, and each kind has ScanFlags added to it.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

#include "util/growing_array.h"

namespace expat_sax {

// clang-format off
enum class Event : int32_t {
  // kind                 value                      fields
  StartElement,           // name                    the attributes
  EndElement,             // name
  Characters,             // an Indent, or 0         the text, unless it is the event's source
  TextPart,               // is the first            the start of a run that goes on in a later batch
  TextEnd,                //                         the rest of that run
  StartPrefixMapping,     // prefix, as a name       uri
  EndPrefixMapping,       // prefix, as a name
  ProcessingInstruction,  //                         target, data
  Comment,                //                         text
  StartCdata,
  EndCdata,
  DefaultedAttributes,    // how many of the next element's attributes, the last ones, are defaults
  XmlDeclaration,         // standalone: -1, 0 or 1  version, encoding
  StartDoctype,           //                         name, publicId, systemId; no name if implied
  EndDoctype,
  ElementDecl,            //                         name, model
  AttributeDecl,          // required or fixed       element, name, type, default
  EntityDecl,             // is a parameter entity   name, value, publicId, systemId, notation
  NotationDecl,           //                         name, publicId, systemId
  RedeclaredEntity,       //                         name, of one that the supplied DTD declares too late
  Repair,                 // Repair | XML_Error << 8 the bytes that are at fault
  // The Selector makes these three.
  Picks,                  //                         values, whose tags are the numbers of their fields
  StartPick,              // field, which takes the text from here on
  EndPick,                // how many fields stop taking it
  // The reader acts on the rest itself.
  SkippedEntity,          //                         name
  DroppedEntity,          // was kept as written     name, of an unknown entity in an attribute
  IgnoredDeclaration,     //                         (in the supplied DTD, after an unread entity)
  ExternalEntity,         // the declaring entity,   publicId, systemId
                          // or -1 for the supplied DTD
  NextDocument,
  Error,                  // XML_Error, or -Limit    expat's text, open element, undeclared entity,
                          //                         that element's line; `to` is the token's start
};
// clang-format on

// kFirstName + n stands for the text of name n.
enum Field : int32_t { kNull, kText, kFirstName };

// A line feed and n spaces is kSpaces + n, for n below kWidest; likewise with tabs.
enum Indent : int32_t { kWidest = 32, kSpaces = 1, kTabs = kSpaces + kWidest };

// These describe a scanned token's text, or its attribute values.
enum ScanFlag : int32_t {
  kHasReferences = 1 << 4,
  kHasSpaces = 1 << 5,  // that XML would normalize
  kIsUnusual = 1 << 6,  // a control, a surrogate, or what may be a part of "]]>" or CR LF
  kIsEmpty = 1 << 7,    // the tag ends in "/>"
};
static_assert(Event::StartCdata < Event{kHasReferences} && Event::Comment < Event{kHasReferences});

struct Span {
  int32_t from, to;
};

struct Text {
  int32_t from, to;

  static Text decoded(int32_t from, int32_t to) { return {~from, to}; }
  bool isDecoded() const { return from < 0; }
  size_t size() const { return to - (isDecoded() ? ~from : from); }
};

// Where batches are written. A thread's parsers share it, so a batch lasts until the next is made.
struct BatchMemory {
  static constexpr size_t kFullWords = 64 << 10;
  static constexpr size_t kSpareWords = 1024;
  static constexpr size_t kHomeWords = kFullWords + kSpareWords;

  // Points to kHomeWords words, which JavaScript reads in place unless a huge tag has moved them
  // out.
  int32_t* home = nullptr;
  GrowingArray<int32_t> words;
  GrowingArray<char16_t> text;
  // The Selector writes here, while it reads the two above.
  GrowingArray<int32_t> selectedWords;
  GrowingArray<char16_t> selectedText;
};

class Batch {
 public:
  static constexpr size_t kEntryWords = 4;
  static constexpr size_t kFieldWords = 3;
  static constexpr size_t kLongestRun = 16 << 20;

  // Points to where the next words and text go. Nothing written through it counts before commit().
  struct Cursor {
    int32_t* words;
    char16_t* text;
    const char16_t* textStart;

    int32_t textEnd() const { return static_cast<int32_t>(text - textStart); }
    Text textSince(int32_t start) const { return Text::decoded(start, textEnd()); }

    void entry(Event kind, size_t fieldCount, int32_t value, Span span) {
      *words++ = static_cast<int32_t>(kind) | static_cast<int32_t>(fieldCount << 8);
      *words++ = value;
      *words++ = span.from;
      *words++ = span.to;
    }

    void field(int32_t tag, Text content) {
      *words++ = tag;
      *words++ = content.from;
      *words++ = content.to;
    }
  };

  explicit Batch(BatchMemory& memory) : memory_(memory) {}

  void open(const char* window);

  // Adjusts the open run between two batches, after the window has dropped its first `count` bytes.
  void slide(int32_t count) {
    if (run_.isOpen) run_.span = {run_.span.from - count, run_.span.to - count};
  }

  // Returns the offset from which the window must be kept, at most `consumed`.
  int32_t close(int32_t consumed);

  // The run must have been ended, unless only a Repair is written.
  Cursor reserve(size_t words, size_t units) {
    int32_t* const word = memory_.words.reserve(words);
    char16_t* const text = memory_.text.reserve(units);
    return {word, text, memory_.text.data()};
  }

  void commit(const Cursor& cursor) {
    memory_.words.setEnd(cursor.words);
    memory_.text.setEnd(cursor.text);
  }

  // A field without data() is null.
  void add(Event kind, int32_t value, Span span,
           std::initializer_list<std::string_view> fields = {});
  void add(Event kind, int32_t value, Span span, int32_t tag, Text field);

  // Stores text for a field of an entry that is about to be written.
  Text store(std::u16string_view text);
  Text store(std::string_view utf8);
  char16_t* decodedAt(Text text) const { return memory_.text.data() + ~text.from; }
  std::string_view sourceOf(Text plain) const { return {window_ + plain.from, plain.size()}; }
  std::string_view utf8Of(Text text, std::string& room) const;

  // The run is the text since the last event. It is reported once something else follows.
  bool hasRun() const { return run_.isOpen; }
  size_t runLength() const { return run_.earlierUnits + run_.text.size(); }
  void addText(std::string_view utf8, Span span);
  void addPlainText(Span span);
  void endRun();
  void dropRun() { run_ = {}; }

  // For text that is decoded straight into the run, which must then stay within kLongestRun.
  char16_t* reserveInRun(size_t units);
  void commitInRun(const char16_t* end, Span span);

  // A repair may quote input that has not been consumed.
  void quoteUpTo(int32_t offset) { quoted_ = std::max(quoted_, offset); }
  int32_t quoted() const { return quoted_; }

  bool isFull() const {
    return memory_.words.size() >= BatchMemory::kFullWords || memory_.text.size() > 256 << 10;
  }
  const int32_t* fullAt() const { return memory_.words.data() + BatchMemory::kFullWords; }

 private:
  struct Run {
    bool isOpen = false;
    // These cover the part of the run that no TextPart has reported yet.
    Span span = {0, 0};
    Text text = {0, 0};
    size_t earlierUnits = 0;
  };

  void extendRun(Span span);
  void addRunEntry(Event kind, int32_t value);

  BatchMemory& memory_;
  const char* window_ = nullptr;
  Run run_;
  int32_t quoted_ = 0;
  std::u16string carried_;  // the run's decoded text, between batches
};

}  // namespace expat_sax
