// Searches arriving input for the end of a token that a tokenizer has found unfinished.
//
// A tokenizer starts again at the first byte of such a token, so asking it after each chunk would
// take quadratic time. This search keeps its state between chunks and looks at each byte once. It
// only decides when the tokenizer runs again, and never what the token means.
#pragma once

#include <cstddef>
#include <string_view>

namespace expat_sax {

class TokenEnd {
 public:
  // Forgets the token, before the tokenizers run.
  void reset() { *this = {}; }

  // A tokenizer calls one of these if it waits for something other than what XML prescribes.
  void expectTerminator(std::string_view terminator) { expect(State::Terminator, terminator); }
  void expectUnquoted(std::string_view anyOf) { expect(State::Declaration, anyOf); }

  // Starts the search in `token`, which is all that has arrived of it.
  void begin(std::string_view token);

  // Whether the token may have ended by now. `token` has grown since the last call.
  bool isIn(std::string_view token);

 private:
  enum class State {
    Unknown,
    Terminator,   // The token ends with all of `ending_`.
    Word,         // It has ended once any byte of `ending_` follows.
    Declaration,  // It ends like a Word, but the byte must stand outside quotes.
    // The rest are the places in a start tag. As in HTML, a quote counts only where a value begins.
    ElementName,
    BeforeAttribute,
    AttributeName,
    BeforeValue,
    UnquotedValue,
  };

  void expect(State state, std::string_view ending) {
    state_ = state;
    ending_ = ending;
  }
  void classify(std::string_view token);
  void advance(char byte);

  State state_ = State::Unknown;
  std::string_view ending_;
  size_t searched_ = 0;
  char openQuote_ = 0;
};

}  // namespace expat_sax
