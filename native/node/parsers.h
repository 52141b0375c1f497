// A thread's parsers, by number. Each is freed with the JavaScript object that owns it.
#pragma once

#include <napi.h>

#include <memory>
#include <vector>

#include "parser/parser.h"

namespace expat_sax {

class Parsers {
 public:
  // Returns null for a number that is not in use.
  Parser* find(uint32_t id) const {
    return id < entries_.size() ? entries_[id].parser.get() : nullptr;
  }

  uint32_t create(Napi::Object owner, ThreadState& thread) {
    if (++created_ >= nextSweep_) sweep(owner.Env());
    if (free_.empty()) {
      free_.push_back(static_cast<uint32_t>(entries_.size()));
      entries_.emplace_back();
    }
    const uint32_t id = free_.back();
    entries_[id] = {std::make_unique<Parser>(thread), Napi::Weak(owner)};
    free_.pop_back();
    Napi::MemoryManagement::AdjustExternalMemory(owner.Env(), kTypicalBytes);
    return id;
  }

  // Frees those whose owners have been collected. Not left to finalizers alone: they run only
  // between turns of the event loop, and a synchronous loop may abandon any number of parsers.
  void sweep(Napi::Env env) {
    for (uint32_t id = 0; id < entries_.size(); ++id) {
      if (entries_[id].parser && entries_[id].owner.Value().IsEmpty()) destroy(env, id);
    }
    created_ = 0;
    nextSweep_ = entries_.size() / 4 + 64;
  }

  void destroy(Napi::Env env, uint32_t id) {
    entries_[id] = {};
    free_.push_back(id);
    Napi::MemoryManagement::AdjustExternalMemory(env, -kTypicalBytes);
  }

  bool isAbandoned(uint32_t id) const { return find(id) && entries_[id].owner.Value().IsEmpty(); }

 private:
  // Tells the garbage collector that a parser abandoned halfway is worth collecting.
  static constexpr int64_t kTypicalBytes = 16 << 10;

  struct Entry {
    std::unique_ptr<Parser> parser;
    Napi::ObjectReference owner;
  };

  std::vector<Entry> entries_;
  std::vector<uint32_t> free_;
  size_t created_ = 0, nextSweep_ = 0;
};

}  // namespace expat_sax
