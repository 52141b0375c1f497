#pragma once

#include <cstdint>

namespace expat_sax {

// What the option `recover` has done about a fault. lib/diagnostics/repairs.ts has the words for
// each.
enum class Repair : int32_t {
  LateDeclaration,
  IgnoredDeclaration,
  BadDoctype,
  SkippedDeclaration,
  UnclosedDoctype,
  BareAmpersand,
  BareLessThan,
  CdataEndInText,
  DashesInComment,
  HtmlEntity,
  UnknownEntity,
  UnusableEntity,
  SloppyReference,
  ControlCharacter,
  ReplacedCharacter,
  SurrogatePair,
  WindowsByte,
  BadName,
  DuplicateAttribute,
  UnquotedValue,
  MissingValue,
  MissingSpace,
  JunkInTag,
  UnboundPrefix,
  BadBinding,
  MissingEndTag,
  StrayEndTag,
  EmptyEndTag,
  OutsideRoot,
  UnknownMarkup,
  CutMarkup,
  CutTag,
  CutElements,
  MoreInToken,
};

}  // namespace expat_sax
