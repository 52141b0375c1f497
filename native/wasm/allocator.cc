// The C library's allocator grows the memory by 64 KiB at a time, and V8 may answer each growth
// with a full collection. This one grows it by half. A freed block waits for the next of its size
// class.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace {

constexpr size_t kPage = 64 << 10;
constexpr size_t kLargest = size_t{1} << 30;

struct alignas(std::max_align_t) Header {
  size_t size;  // The size includes the header.
  Header* nextFree;
};

// Four classes for each power of two, so that a block wastes at most a fifth.
Header* freeBlocks[4 * 32];
size_t top, end;

int stepBits(size_t size) { return std::max(29 - __builtin_clz(size - 1), 4); }

Header*& freeListOf(size_t size) {
  return freeBlocks[size <= 128 ? size / 16 : 4 * stepBits(size) + (size >> stepBits(size))];
}

Header* carve(size_t size) {
  if (end == 0) top = end = __builtin_wasm_memory_size(0) * kPage;
  if (size > end - top) {
    const size_t needed = (size - (end - top)) / kPage + 1;
    size_t pages = std::max(needed, end / kPage / 2);
    while (__builtin_wasm_memory_grow(0, pages) == SIZE_MAX) {
      if (pages == needed) return nullptr;
      pages = std::max(needed, pages / 2);
    }
    end += pages * kPage;
  }
  top += size;
  return reinterpret_cast<Header*>(top - size);
}

}  // namespace

extern "C" {

void* malloc(size_t bytes) {
  if (bytes > kLargest) return nullptr;
  const size_t step = size_t{1} << stepBits(bytes + sizeof(Header));
  const size_t size = (bytes + sizeof(Header) + step - 1) & -step;
  Header*& list = freeListOf(size);
  Header* const block = list ? list : carve(size);
  if (!block) return nullptr;
  if (list) list = block->nextFree;
  block->size = size;
  return block + 1;
}

void free(void* memory) {
  if (!memory) return;
  Header* const block = static_cast<Header*>(memory) - 1;
  block->nextFree = freeListOf(block->size);
  freeListOf(block->size) = block;
}

void* realloc(void* memory, size_t bytes) {
  const size_t room = memory ? (static_cast<Header*>(memory) - 1)->size - sizeof(Header) : 0;
  if (memory && bytes <= room) return memory;
  void* const larger = malloc(bytes);
  if (!larger || !memory) return larger;
  std::memcpy(larger, memory, room);
  free(memory);
  return larger;
}

// Without the attribute, the compiler would make this a call of calloc().
__attribute__((no_builtin("malloc", "memset"))) void* calloc(size_t count, size_t each) {
  void* const memory = each == 0 || count <= kLargest / each ? malloc(count * each) : nullptr;
  return memory ? std::memset(memory, 0, count * each) : nullptr;
}

// Nothing in the core asks for more than every block has.
void* aligned_alloc(size_t alignment, size_t bytes) {
  return alignment <= alignof(Header) ? malloc(bytes) : nullptr;
}
}
