// The Node-API face of Parser. lib/engine/binding.ts describes it from the other side, and checks
// what users pass; here a wrong argument only has to be safe. There is no global state.
#include <napi.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <string>
#include <unordered_set>

#include "parser/parser.h"

namespace expat_sax {
namespace {

// The array that JavaScript reads begins with these doubles. The batch's words follow.
enum Slot { kStatus, kWordCount, kNameCount, kWindowSize, kLine, kColumn, kByteIndex, kSlotCount };
constexpr size_t kHeaderWords = 2 * kSlotCount;
constexpr size_t kFirstSharedWords = 4096;
// Tells the garbage collector that a parser abandoned halfway is worth collecting.
constexpr int64_t kTypicalBytes = 128 << 10;

class NativeParser;

// One for each thread that loads the addon. Shared, because its parsers may be finalized after it.
struct Environment {
  KeySource keys = KeySource::random();
  std::unordered_set<NativeParser*> parsers;
  size_t nextSweep = 0;
};

class NativeParser : public Napi::ObjectWrap<NativeParser> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "NativeParser",
                       {
                           InstanceMethod<&NativeParser::begin>("begin"),
                           InstanceMethod<&NativeParser::feed>("feed"),
                           InstanceMethod<&NativeParser::resume>("resume"),
                           InstanceMethod<&NativeParser::openFragment>("openFragment"),
                           InstanceMethod<&NativeParser::enterEntity>("enterEntity"),
                           InstanceMethod<&NativeParser::setEntities>("setEntities"),
                           InstanceMethod<&NativeParser::name>("name"),
                           InstanceMethod<&NativeParser::locate>("locate"),
                           InstanceMethod<&NativeParser::countLines>("countLines"),
                           InstanceMethod<&NativeParser::source>("source"),
                           InstanceMethod<&NativeParser::end>("end"),
                       });
  }

  explicit NativeParser(const Napi::CallbackInfo& info)
      : ObjectWrap(info),
        environment_(*info.Env().GetInstanceData<std::shared_ptr<Environment>>()),
        namespaces_(info[0].ToBoolean()) {
    allocateShared(info, kFirstSharedWords);
    if (environment_->parsers.size() >= environment_->nextSweep) sweep(info.Env());
    environment_->parsers.insert(this);
    Napi::MemoryManagement::AdjustExternalMemory(info.Env(), kTypicalBytes);
  }

  ~NativeParser() override { environment_->parsers.erase(this); }

  void Finalize(Napi::Env env) override {
    int64_t total;  // not through node-addon-api, because a finalizer must not throw
    if (environment_->parsers.count(this)) napi_adjust_external_memory(env, -kTypicalBytes, &total);
  }

 private:
  // Node runs finalizers only between turns of the event loop. A synchronous loop that abandons
  // parsers, as xml2json does, would pile them up until it ends.
  void sweep(Napi::Env env) {
    auto& parsers = environment_->parsers;
    for (auto at = parsers.begin(); at != parsers.end();) {
      NativeParser& other = **at++;
      if (!other.Value().IsEmpty()) continue;
      other.freeParser();
      other.Finalize(env);
      parsers.erase(&other);
    }
    environment_->nextSweep = parsers.size() + parsers.size() / 4 + 64;
  }

  void freeParser() {
    parser_.reset();
    scratch_ = {};
  }

  void begin(const Napi::CallbackInfo& info) {
    // Left out when they are those of the last document.
    if (!info[0].IsUndefined()) {
      const auto numbers = info[0].As<Napi::Float64Array>();
      if (numbers.TypedArrayType() != napi_float64_array ||
          numbers.ElementLength() != 2 + kLimitCount) {
        throw Napi::TypeError::New(info.Env(), "malformed settings");
      }
      settings_.readsGeneralEntities = numbers[0] != 0;
      settings_.parameterEntities = static_cast<ParameterEntities>(static_cast<int>(numbers[1]));
      std::copy_n(numbers.Data() + 2, kLimitCount, settings_.limits.begin());
    }
    if (!parser_) parser_ = std::make_unique<Parser>(namespaces_, environment_->keys.next());
    parser_->begin(settings_);
  }

  Napi::Value feed(const Napi::CallbackInfo& info) {
    const auto mode = static_cast<Feed>(integer(info[1]));
    return deliver(info, parser().feed(utf8(info[0]), mode));
  }

  Napi::Value resume(const Napi::CallbackInfo& info) { return deliver(info, parser().resume()); }
  void openFragment(const Napi::CallbackInfo&) { parser().openFragment(); }
  void enterEntity(const Napi::CallbackInfo& info) { parser().enterEntity(integer(info[0])); }
  void setEntities(const Napi::CallbackInfo& info) { parser().setEntities(utf8(info[0])); }

  Napi::Value name(const Napi::CallbackInfo& info) {
    const size_t index = integer(info[0]);
    if (index >= parser().names().size()) throw Napi::RangeError::New(info.Env(), "no such name");
    return Napi::String::New(info.Env(), parser().names()[index].text);
  }

  void locate(const Napi::CallbackInfo& info) {
    writePosition(shared(info.Env()), integer(info[0]));
  }

  // For each start tag of the batch, writes its line less that of kLine. The number for the record
  // at word N stands N / 4 words after the batch.
  void countLines(const Napi::CallbackInfo& info) {
    double* const header = shared(info.Env());
    const Batch& batch = parser().batch();
    if (wordsToShare(batch) > sharedWords_) throw std::logic_error("the batch was not delivered");
    int32_t* const lines = reinterpret_cast<int32_t*>(header + kSlotCount) + batch.words().size();
    writePosition(header, 0);
    LineCounter counter = parser().window().lineCounter();
    batch.forEachStartTag([&](size_t record, int32_t offset) {
      lines[record / Batch::kRecordWords] = counter.lineEndsBefore(offset);
    });
  }

  static size_t wordsToShare(const Batch& batch) {
    return kHeaderWords + batch.words().size() + batch.words().size() / Batch::kRecordWords;
  }

  Napi::Value source(const Napi::CallbackInfo& info) {
    const std::string bytes = parser().window().source({integer(info[0]), integer(info[1])});
    return Napi::Buffer<char>::Copy(info.Env(), bytes.data(), bytes.size());
  }

  // Returns whether the names and the entity table still stand. If not, expat has been freed.
  Napi::Value end(const Napi::CallbackInfo& info) {
    if (parser_ && !(parser_->end() && info[0].ToBoolean())) {
      freeParser();
      if (sharedWords_ > kFirstSharedWords) allocateShared(info, kFirstSharedWords);
    }
    return Napi::Boolean::New(info.Env(), parser_ != nullptr);
  }

  Napi::Value deliver(const Napi::CallbackInfo& info, Status status) {
    const Batch& batch = parser().batch();
    const size_t wordCount = batch.words().size();
    if (wordsToShare(batch) > sharedWords_) {
      allocateShared(info, std::max(wordsToShare(batch), 2 * sharedWords_));
    }
    double* const header = shared(info.Env());
    header[kStatus] = static_cast<double>(status);
    header[kWordCount] = static_cast<double>(wordCount);
    header[kNameCount] = static_cast<double>(parser().names().size());
    header[kWindowSize] = parser().window().size();
    if (status == Status::Finished) writePosition(header, parser().window().size());
    if (wordCount > 0) std::memcpy(header + kSlotCount, batch.words().data(), 4 * wordCount);

    const std::u16string_view text = batch.text();
    return Napi::String::New(info.Env(), text.empty() ? u"" : text.data(), text.size());
  }

  void writePosition(double* header, int32_t offset) {
    InputWindow& window = parser().window();
    const Position position = window.positionAt(offset);
    header[kLine] = static_cast<double>(position.line);
    header[kColumn] = static_cast<double>(position.column);
    header[kByteIndex] = static_cast<double>(window.byteIndexAt(offset));
  }

  // V8 owns the memory, and the reference is weak: the property `shared` keeps the buffer alive.
  void allocateShared(const Napi::CallbackInfo& info, size_t words) {
    const auto buffer = Napi::ArrayBuffer::New(info.Env(), 4 * words);
    info.This().As<Napi::Object>().Set("shared", buffer);
    shared_ = Napi::Weak(buffer);
    sharedWords_ = words;
  }

  // Asked for on each use, because the address is void once the buffer is detached or collected.
  double* shared(Napi::Env env) {
    void* data = nullptr;
    size_t bytes = 0;
    if (napi_get_arraybuffer_info(env, shared_.Value(), &data, &bytes) != napi_ok ||
        bytes < 4 * sharedWords_) {
      throw Napi::Error::New(env, "the batch's buffer is gone");
    }
    return static_cast<double*>(data);
  }

  // The view lasts until JavaScript runs again.
  std::string_view utf8(Napi::Value value) {
    const Napi::Env env = value.Env();
    size_t length = 0;
    if (napi_get_value_string_utf16(env, value, nullptr, 0, &length) == napi_ok) {
      const size_t room = 3 * length + 1;
      char* const bytes = scratch_.reserve(room);
      if (napi_get_value_string_utf8(env, value, bytes, room, &length) != napi_ok) {
        throw Napi::Error::New(env);
      }
      return {bytes, length};
    }
    napi_typedarray_type type;
    void* data = nullptr;
    if (napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr) != napi_ok ||
        type != napi_uint8_array) {
      throw Napi::TypeError::New(env, "expected a string or a Uint8Array");
    }
    return {static_cast<const char*>(data), length};
  }

  static int32_t integer(Napi::Value value) { return value.As<Napi::Number>().Int32Value(); }

  Parser& parser() {
    if (!parser_) throw std::logic_error("the native parser has been freed");
    return *parser_;
  }

  const std::shared_ptr<Environment> environment_;
  const bool namespaces_;
  std::unique_ptr<Parser> parser_;
  Settings settings_;
  Napi::Reference<Napi::ArrayBuffer> shared_;
  size_t sharedWords_ = 0;
  GrowingArray<char> scratch_;
};

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new std::shared_ptr<Environment>(std::make_shared<Environment>()));
#ifdef EXPAT_SAX_TUNED
  exports["isTuned"] = true;
#else
  exports["isTuned"] = false;
#endif
  exports["expatVersion"] = std::string(XML_ExpatVersion()).substr(std::strlen("expat_"));
  exports["NativeParser"] = NativeParser::define(env);
  return exports;
}

}  // namespace
}  // namespace expat_sax

using expat_sax::initialize;
NODE_API_MODULE(expat_sax, initialize)
