// Finds the plain tokens in a slice of a JavaScript string, for the sax and saxes layers.
//
// Those accept what their peers accept, so the scanner rejects nothing. It keeps no state, and
// leaves out each token that it has doubts about; a layer reads those itself. See "Scans" in
// batch.h.
#pragma once

#include <cstdint>
#include <string_view>

#include "document/document.h"

namespace expat_sax {

class Scanner {
 public:
  static constexpr size_t kLongestSlice = 16 << 10;

  Scanner(Document& document, std::u16string_view units);

  struct Summary {
    // The scan ends here, at the start of the token that the end of the slice has cut.
    int32_t reached;
    // These describe the text up to there. It is regular if counting its line feeds gives the
    // position.
    size_t lineFeeds;
    bool isRegular;
  };
  Summary scan();

 private:
  // Each moves past its token, or to the character that it doubts and returns false.
  bool takeText();
  bool takeStartTag();
  bool takeAttribute(int32_t& scanFlags);
  bool takeEndTag();
  bool takeSection(Event kind, std::string_view opener, std::string_view stop);
  Name* takeName(char follower);
  int32_t skipTo(char first, char second);

  int32_t offsetOf(const char* at) const { return static_cast<int32_t>(at - begin_); }
  void addEntry(Batch::Cursor& cursor, Event kind, int32_t scanFlags, size_t fields, int32_t value);

  Document& document_;
  const std::u16string_view units_;
  const char *begin_, *end_, *at_, *token_ = nullptr;
  Batch::Cursor cursor_;
  // A hash of the names in the latest tag.
  uint32_t context_ = 0;
};

}  // namespace expat_sax
