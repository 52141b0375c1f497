// Exports the Binding through Node-API. A wrong argument only has to be safe. There is no global
// state.
#include <napi.h>

#include <cstring>
#include <random>
#include <string>

#include "node/parsers.h"
#include "parser/binding.h"
#include "scanner/scanner.h"

namespace expat_sax {
namespace {

SipKey randomKey() {
  std::random_device device;
  const auto word = [&] { return static_cast<uint64_t>(device()) << 32 | device(); };
  return {word(), word()};
}

// Each thread that loads the addon has an Environment.
struct Environment {
  explicit Environment(Napi::ArrayBuffer buffer)
      : shared(Napi::Persistent(buffer)), binding(randomKey(), buffer.Data()) {}

  // Only lib/engine sees it, and never detaches it, so its address holds.
  Napi::Reference<Napi::ArrayBuffer> shared;
  Binding binding;
  Parsers parsers;
  GrowingArray<char> scratch;
};

// The arguments of a call. The first is the number of a parser. Not Napi::CallbackInfo, whose
// generality costs a tenth of a small message.
class Call {
 public:
  Call(napi_env environment, napi_callback_info info) : env(environment) {
    size_t count = std::size(arguments_);
    void* data = nullptr;
    check(napi_get_cb_info(env, info, &count, arguments_, nullptr, &data));
    own_ = static_cast<Environment*>(data);
  }

  const Napi::Env env;

  Binding& binding() const { return own_->binding; }
  Parsers& parsers() const { return own_->parsers; }
  Napi::Value operator[](size_t index) const { return {env, arguments_[index]}; }

  Parser& parser() const {
    Parser* const found = parsers().find(integer(0));
    if (!found) throw Napi::Error::New(env, "the native parser has been freed");
    return *found;
  }

  int32_t integer(size_t index) const {
    int32_t value = 0;
    check(napi_get_value_int32(env, arguments_[index], &value));
    return value;
  }

  // Returns the bytes of a string or a Uint8Array. The view lasts until JavaScript runs again.
  std::string_view utf8(size_t index) const {
    size_t length = 0;
    if (napi_get_value_string_utf16(env, arguments_[index], nullptr, 0, &length) != napi_ok) {
      const auto* const bytes = array<char>(index, napi_uint8_array, length);
      return {bytes, length};
    }
    char* const bytes = own_->scratch.reserve(3 * length + 1);
    check(napi_get_value_string_utf8(env, arguments_[index], bytes, 3 * length + 1, &length));
    return {bytes, length};
  }

  std::u16string_view utf16(size_t index, size_t maxUnits) const {
    auto* const units = reinterpret_cast<char16_t*>(own_->scratch.reserve(2 * (maxUnits + 1)));
    size_t length = 0;
    check(napi_get_value_string_utf16(env, arguments_[index], units, maxUnits + 1, &length));
    return {units, length};
  }

  template <typename T>
  T* array(size_t index, napi_typedarray_type wanted, size_t& length) const {
    napi_typedarray_type type;
    void* data = nullptr;
    check(
        napi_get_typedarray_info(env, arguments_[index], &type, &length, &data, nullptr, nullptr));
    if (type != wanted) throw Napi::TypeError::New(env, "the array is of the wrong type");
    return static_cast<T*>(data);
  }

  void check(napi_status status) const {
    if (status != napi_ok) throw Napi::Error::New(env);
  }

 private:
  napi_value arguments_[4];
  Environment* own_;
};

napi_value sourceOf(const Call& call, const Parser& parser) {
  napi_value source = nullptr;
  if (call.binding().slot(kWordCount) == 0) return source;
  const std::string_view bytes = parser.source();
  call.check(napi_create_string_latin1(call.env, bytes.data(), bytes.size(), &source));
  return source;
}

napi_value create(const Call& call) {
  const uint32_t id = call.parsers().create(call[0].As<Napi::Object>(), call.binding().thread());
  return Napi::Number::New(call.env, id);
}

napi_value collect(const Call& call) {
  if (call.parsers().isAbandoned(call.integer(0)))
    call.parsers().destroy(call.env, call.integer(0));
  return nullptr;
}

napi_value destroy(const Call& call) {
  if (call.parsers().find(call.integer(0))) call.parsers().destroy(call.env, call.integer(0));
  return nullptr;
}

// The last argument is the input's length, if that is a string that could serve as the source.
napi_value feed(const Call& call) {
  Parser& parser = call.parser();
  const std::string_view input = call.utf8(1);
  call.binding().feed(parser, input, call.integer(2));
  const int32_t length = call.integer(3);
  const bool isSource = length == parser.window().size() && input.size() == size_t(length);
  return isSource && !parser.hasOwnSource() ? call[1] : sourceOf(call, parser);
}

napi_value resume(const Call& call) {
  call.binding().resume(call.parser());
  return sourceOf(call, call.parser());
}

napi_value scan(const Call& call) {
  call.binding().scan(call.parser(), call.utf16(1, Scanner::kLongestSlice));
  return nullptr;
}

napi_value text(const Call& call) {
  const std::u16string_view units = call.binding().text();
  return Napi::String::New(call.env, units.empty() ? u"" : units.data(), units.size());
}

napi_value spilledWords(const Call& call) {
  const GrowingArray<int32_t>& words = call.binding().thread().batch.words;
  auto copy = Napi::Int32Array::New(call.env, words.size());
  std::copy(words.data(), words.end(), copy.Data());
  return copy;
}

napi_value name(const Call& call) {
  NameTable& table = call.parser().document().names.table();
  const size_t index = call.integer(1);
  if (index >= table.size()) throw Napi::RangeError::New(call.env, "no such name");
  return Napi::String::New(call.env, table[index].text);
}

napi_value enterEntity(const Call& call) {
  return Napi::Boolean::New(call.env, call.parser().enterEntity(call.integer(1), call.integer(2)));
}

napi_value setEntities(const Call& call) {
  call.binding().setEntities(call.parser(), static_cast<Entities>(call.integer(1)), call.utf8(2));
  return nullptr;
}

napi_value setSelection(const Call& call) {
  call.parser().select(call.utf8(1));
  return nullptr;
}

napi_value moveTo(const Call& call) {
  return Napi::Boolean::New(call.env, call.binding().moveTo(call.parser()));
}

napi_value locate(const Call& call) {
  call.binding().locate(call.parser(), call.integer(1));
  return nullptr;
}

napi_value countLines(const Call& call) {
  size_t wordRoom = 0, lineRoom = 0;
  const auto* const words = call.array<int32_t>(1, napi_int32_array, wordRoom);
  auto* const lines = call.array<int32_t>(3, napi_int32_array, lineRoom);
  const size_t count = std::min({size_t(call.integer(2)), wordRoom, lineRoom * Batch::kEntryWords});
  call.binding().countLines(call.parser(), words, count, lines);
  return nullptr;
}

napi_value bytes(const Call& call) {
  const std::string_view part = call.parser().window().source({call.integer(1), call.integer(2)});
  return Napi::Buffer<char>::Copy(call.env, part.data(), part.size());
}

napi_value trim(const Call& call) {
  call.parser().trim();
  return nullptr;
}

napi_value end(const Call& call) {
  call.parser().end();
  return nullptr;
}

template <napi_value (*kFunction)(const Call&)>
void define(Napi::Object exports, const char* name, Environment* environment) {
  const napi_callback callback = [](napi_env env, napi_callback_info info) -> napi_value {
    try {
      return kFunction(Call(env, info));
    } catch (const Napi::Error& error) {
      error.ThrowAsJavaScriptException();
    } catch (const std::exception& error) {
      napi_throw_error(env, nullptr, error.what());
    }
    return nullptr;
  };
  napi_value function;
  if (napi_create_function(exports.Env(), name, NAPI_AUTO_LENGTH, callback, environment,
                           &function) != napi_ok) {
    throw Napi::Error::New(exports.Env());
  }
  exports[name] = function;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  const auto shared = Napi::ArrayBuffer::New(env, Binding::kSharedBytes);
  auto* const environment = new Environment(shared);
  env.SetInstanceData(environment);
  exports["slots"] = Napi::Float64Array::New(env, kSlotCount, shared, 0);
  exports["words"] = Napi::Int32Array::New(env, BatchMemory::kHomeWords, shared, 8 * kSlotCount);
  exports["isTuned"] = kIsTuned;
  exports["expatVersion"] = std::string(XML_ExpatVersion()).substr(std::strlen("expat_"));
  define<create>(exports, "create", environment);
  define<collect>(exports, "collect", environment);
  define<destroy>(exports, "destroy", environment);
  define<feed>(exports, "feed", environment);
  define<resume>(exports, "resume", environment);
  define<scan>(exports, "scan", environment);
  define<text>(exports, "text", environment);
  define<spilledWords>(exports, "spilledWords", environment);
  define<name>(exports, "name", environment);
  define<enterEntity>(exports, "enterEntity", environment);
  define<setEntities>(exports, "setEntities", environment);
  define<setSelection>(exports, "select", environment);
  define<moveTo>(exports, "moveTo", environment);
  define<locate>(exports, "locate", environment);
  define<countLines>(exports, "countLines", environment);
  define<bytes>(exports, "bytes", environment);
  define<trim>(exports, "trim", environment);
  define<end>(exports, "end", environment);
  return exports;
}

}  // namespace
}  // namespace expat_sax

using expat_sax::initialize;
NODE_API_MODULE(expat_sax, initialize)
