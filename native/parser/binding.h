// The calls that JavaScript makes, as the addon and the WebAssembly module both offer them.
// lib/engine/binding.ts describes them from the other side, and checks what users pass.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "parser/parser.h"

namespace expat_sax {

// The memory that both sides see begins with these doubles. The batch's words follow.
enum Slot {
  kStatus,
  kWordCount,
  kIsSpilled,  // The words are too many for the shared memory.
  kSourceSize,
  kTextSize,
  kNameCount,
  kSharedNames,
  kGeneration,
  kState,
  kHoldsMuchMemory,
  kLine,
  kColumn,
  kByteIndex,
  kExpansion,
  kSettings,  // JavaScript writes these.
  kSlotCount = kSettings + Settings::kNumbers,
};

// These flags are added to a Feed.
enum FeedFlag { kBegin = 4, kNewSettings = 8, kSkipsByte = 16 };

// The bits of kState, above a Phase.
enum State { kHasDoctype = 4, kDeclaresXml11 = 8, kReadsXml11 = 16 };

enum class Entities { None, Latest, New, Html };

// Each thread has one Binding.
class Binding {
 public:
  static constexpr size_t kSharedBytes = 8 * kSlotCount + 4 * BatchMemory::kHomeWords;

  Binding(const SipKey& secret, void* shared)
      : slots_(static_cast<double*>(shared)),
        thread_(secret, reinterpret_cast<int32_t*>(slots_ + kSlotCount)) {}

  ThreadState& thread() { return thread_; }
  double slot(Slot which) const { return slots_[which]; }
  std::u16string_view text() const {
    return {thread_.batch.text.data(), thread_.batch.text.size()};
  }

  // Both leave a batch, and describe it in the slots.
  void feed(Parser& parser, std::string_view utf8, int32_t modeAndFlags);
  void resume(Parser& parser) { describe(parser, parser.resume()); }

  // Leaves the Scanner's batch. The parser lends it names, and must be between inputs. The Summary
  // goes to kByteIndex, and to kLine, which is -1 if the text is not regular.
  void scan(Parser& parser, std::u16string_view units);

  // Writes the position of an offset in the window into the slots.
  void locate(Parser& parser, int32_t offset);

  // Does Parser::moveTo() with the slots that locate() writes.
  bool moveTo(Parser& parser);

  // Gives each start tag among the words its line, less that of kLine. The line of the entry at
  // word N goes to lines[N / 4].
  void countLines(Parser& parser, const int32_t* words, size_t count, int32_t* lines);

  // `packed` is read for Entities::New, and for Entities::Html, which sets the whole thread's
  // table.
  void setEntities(Parser& parser, Entities which, std::string_view packed);

 private:
  void describe(Parser& parser, Status status);

  double* const slots_;
  ThreadState thread_;
  std::shared_ptr<const EntityTable> latestEntities_;
};

}  // namespace expat_sax
