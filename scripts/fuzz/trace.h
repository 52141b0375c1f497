// What the harness asks of each build. trace.cc is compiled once with each expat.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

struct Case {
  bool namespaces, isFragment, readsEntities, hasLowLimits, hasEntityTable;
  bool recovers, hasMultipleDocuments, readsXml11, hasSuppliedDtd;
  uint32_t cuts;  // seeds the sizes of the chunks; 0 feeds everything at once
  std::string_view document;
  std::string_view entity;  // the content of every external entity, and of the own DTD
};

struct Trace {
  std::vector<std::string> events;  // with their texts and positions
  int32_t error = 0;                // as in Event::Error
  std::string sourceAtError;
  int openElements = 0, repairs = 0;
};

inline void require(bool condition, const char* complaint) {
  if (condition) return;
  std::fprintf(stderr, "%s\n", complaint);
  std::abort();
}

__attribute__((visibility("default"))) Trace traceTuned(const Case& test);
__attribute__((visibility("default"))) Trace traceStock(const Case& test);
