#include "batch/token_end.h"

#include <algorithm>
#include <utility>

#include "util/characters.h"

namespace expat_sax {
namespace {

bool isQuote(char byte) { return byte == '"' || byte == '\''; }

}  // namespace

void TokenEnd::begin(std::string_view token) {
  if (state_ == State::Unknown) classify(token);
  // Quotes must be followed from the start. Elsewhere the tokenizer has searched already.
  const bool ignoresQuotes = state_ == State::Terminator || state_ == State::Word;
  searched_ = ignoresQuotes ? token.size() : *token.data() == '<';
}

void TokenEnd::classify(std::string_view token) {
  const char* const start = token.data();
  if (startsWith(start, "<!--")) return expectTerminator("-->");
  if (startsWith(start, "<?")) return expectTerminator("?>");
  if (startsWith(start, "</") || startsWith(start, "<!")) return expectTerminator(">");
  if (*start == '<') return expect(State::ElementName, ">");
  // Expat reads a declaration a literal or a name at a time.
  if (isQuote(*start)) return expectUnquoted("[>");
  expect(State::Word, ";>");
}

bool TokenEnd::isIn(std::string_view token) {
  size_t at = std::exchange(searched_, token.size());
  if (state_ == State::Terminator) {
    return token.find(ending_, at - std::min(at, ending_.size() - 1)) != token.npos;
  }
  for (; at < token.size(); ++at) {
    if (openQuote_) {
      if ((at = token.find(openQuote_, at)) == token.npos) break;
      openQuote_ = 0;
    } else if (ending_.find(token[at]) != ending_.npos) {
      return true;
    } else {
      advance(token[at]);
    }
  }
  return false;
}

void TokenEnd::advance(char byte) {
  switch (state_) {
    case State::Declaration:
      if (isQuote(byte)) openQuote_ = byte;
      break;
    case State::ElementName:
      if (isSpace(byte) || byte == '/') state_ = State::BeforeAttribute;
      break;
    case State::BeforeAttribute:
      if (!isSpace(byte) && byte != '/') state_ = State::AttributeName;
      break;
    case State::AttributeName:
      if (byte == '=') state_ = State::BeforeValue;
      if (byte == '/') state_ = State::BeforeAttribute;
      break;
    case State::BeforeValue:
      if (isQuote(byte)) openQuote_ = byte;
      if (!isSpace(byte)) state_ = openQuote_ ? State::BeforeAttribute : State::UnquotedValue;
      break;
    case State::UnquotedValue:
      if (isSpace(byte)) state_ = State::BeforeAttribute;
      break;
    default:
      break;
  }
}

}  // namespace expat_sax
