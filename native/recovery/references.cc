// Reads and repairs whatever begins with "&".
#include "lane/text_scan.h"
#include "recovery/tokenizer.h"
#include "util/name_characters.h"

namespace expat_sax {
namespace {

constexpr char32_t kBeyondUnicode = 0x110000;

bool isHighSurrogate(char32_t code) { return code >= 0xD800 && code < 0xDC00; }
bool isLowSurrogate(char32_t code) { return code >= 0xDC00 && code < 0xE000; }

struct Number {
  char32_t code;
  const char *digits, *end;
};

// `reference` begins with "&#".
Number readNumber(const char* reference) {
  const char32_t radix = (reference[2] | 0x20) == 'x' ? 16 : 10;
  const char* const digits = reference + (radix == 16 ? 3 : 2);
  Number number = {0, digits, digits};
  for (char32_t digit; (digit = valueOfDigit(*number.end)) < radix; ++number.end) {
    number.code = std::min<char32_t>(number.code * radix + digit, kBeyondUnicode);
  }
  return number;
}

// The entities of XML and HTML stand for text, in which only character references have a meaning.
void appendReplacementText(std::string& target, const std::string& text) {
  for (const char* at = text.c_str(); *at; ++at) {
    if (*at != '&') {
      target += *at;
      continue;
    }
    const Number number = readNumber(at);
    appendUtf8(target, number.code);
    at = number.end;
  }
}

}  // namespace

const char* RecoveryTokenizer::readReference(const char* reference, Context context,
                                             bool& isForExpat) {
  if (reference[1] == '#') return readCharacterReference(reference);
  const char* const name = reference + 1;
  const char* const nameEnd = (document_.has(Switch::Namespaces) ? skipLocalName : skipName)(name);
  if (context == Context::Text && awaitsCharacter(nameEnd)) return nullptr;
  if (nameEnd == name || *nameEnd != ';') return readBareAmpersand(reference, nameEnd);
  readEntity(between(reference, nameEnd + 1), context, isForExpat);
  return nameEnd + 1;
}

const char* RecoveryTokenizer::readBareAmpersand(const char* reference, const char* stop) {
  if (stop == end_) addFault(Repair::BareAmpersand, XML_ERROR_UNCLOSED_TOKEN, reference);
  if (stop < end_) addFault(Repair::BareAmpersand, XML_ERROR_INVALID_TOKEN, stop);
  text_ += '&';
  return reference + 1;
}

const char* RecoveryTokenizer::readCharacterReference(const char* reference) {
  auto [code, digits, end] = readNumber(reference);
  if (end == end_ && !isFinal_) return nullptr;
  const char* const fault = reference[2] == 'X' ? reference + 2 : end;
  if (end == digits) return readBareAmpersand(reference, fault);
  const bool isSloppy = reference[2] == 'X' || *end != ';';
  end += *end == ';';

  // Programs that escape UTF-16 a unit at a time write a pair as two references.
  if (isHighSurrogate(code)) {
    const Number low = startsWith(end, "&#") ? readNumber(end) : Number{0, end, end};
    if (!isFinal_ && (low.end == end_ || isStartOf("&#", between(end, end_)))) return nullptr;
    if (isLowSurrogate(low.code) && *low.end == ';') {
      addFault(Repair::SurrogatePair, XML_ERROR_BAD_CHAR_REF, reference,
               between(reference, low.end + 1));
      appendUtf8(text_, 0x10000 + ((code & 0x3FF) << 10 | (low.code & 0x3FF)));
      return low.end + 1;
    }
  }

  const std::string_view written = between(reference, end);
  if (isSloppy && fault == end_)
    addFault(Repair::SloppyReference, XML_ERROR_UNCLOSED_TOKEN, reference, written);
  if (isSloppy && fault < end_)
    addFault(Repair::SloppyReference, XML_ERROR_INVALID_TOKEN, fault, written);
  const bool isNoCharacter =
      code == 0 || code == kBeyondUnicode || isHighSurrogate(code) || isLowSurrogate(code);
  if (isNoCharacter || !(isXmlCharacter(code) || (code < ' ' && document_.isXml11()))) {
    addFault(isNoCharacter ? Repair::ReplacedCharacter : Repair::ControlCharacter,
             XML_ERROR_BAD_CHAR_REF, reference, written);
  }
  appendUtf8(text_, isNoCharacter ? 0xFFFD : code);
  return end;
}

void RecoveryTokenizer::readEntity(std::string_view reference, Context context, bool& isForExpat) {
  char16_t predefined[1];
  char16_t* target = predefined;
  copyReference(reference.data(), target, [](const char* at, char16_t*&) { return at; });
  if (target > predefined) return void(text_ += static_cast<char>(*predefined));

  using Entity = Declared::Entity;
  const std::string_view name = reference.substr(1, reference.size() - 2);
  const Name* const known = document_.names.table().findPadded(name);
  const Declared* const declared = known ? document_.dtd.find(*known) : nullptr;
  const Entity entity = declared ? declared->entity : Entity::None;
  if (entity == Entity::Unparsed || (entity == Entity::External && context == Context::Value)) {
    addFault(Repair::UnusableEntity,
             entity == Entity::Unparsed ? XML_ERROR_BINARY_ENTITY_REF
                                        : XML_ERROR_ATTRIBUTE_EXTERNAL_ENTITY_REF,
             reference.data(), name);
    return void(text_ += reference);
  }

  const Prolog& prolog = document_.prolog;
  const bool mayBeDeclaredElsewhere =
      !prolog.isStandalone && (prolog.hasExternalSubset || prolog.hasParameterReferences);
  isForExpat = entity != Entity::None || mayBeDeclaredElsewhere || findIn(document_.entities, name);
  if (isForExpat) return;

  const std::string* const html = findIn(document_.thread.htmlEntities, name);
  // Expat puts this error in an attribute value at the start of the tag.
  addFault(html ? Repair::HtmlEntity : Repair::UnknownEntity, XML_ERROR_UNDEFINED_ENTITY,
           window_.next(), name);
  if (html) return appendReplacementText(text_, *html);
  text_ += reference;
}

}  // namespace expat_sax
