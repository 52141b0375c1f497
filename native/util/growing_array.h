#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

namespace expat_sax {

// An array to write into through a pointer. std::vector would zero the room that it hands out.
template <typename T>
class GrowingArray {
 public:
  T* data() const { return items_.get(); }
  T* end() const { return data() + size_; }
  size_t size() const { return size_; }

  // Makes room for `count` more items, and returns where they go. Then call setEnd().
  T* reserve(size_t count) {
    if (count > capacity_ - size_) grow(std::max(size_ + count, 2 * capacity_));
    return end();
  }

  void setEnd(const T* newEnd) { size_ = newEnd - data(); }

  void dropFront(size_t count) {
    if (count > 0) setEnd(std::copy(data() + count, end(), data()));
  }

 private:
  void grow(size_t capacity) {
    std::unique_ptr<T[]> larger(new T[capacity]);
    std::copy(data(), end(), larger.get());
    items_ = std::move(larger);
    capacity_ = capacity;
  }

  std::unique_ptr<T[]> items_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace expat_sax
