#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

namespace expat_sax {

// An array to write into through a pointer. std::vector would zero the room that it hands out.
template <typename T>
class GrowingArray {
 public:
  T* data() const { return items_; }
  T* end() const { return items_ + size_; }
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  T& operator[](size_t index) const { return items_[index]; }
  T& back() const { return items_[size_ - 1]; }

  // Makes room for `count` more items, and returns where they go. Then call setEnd().
  T* reserve(size_t count) {
    if (count > capacity_ - size_) reallocate(std::max(size_ + count, 2 * capacity_));
    return end();
  }

  void setEnd(const T* newEnd) { size_ = newEnd - items_; }
  void truncate(size_t size) { size_ = size; }

  void push(const T& item) {
    *reserve(1) = item;
    ++size_;
  }

  void dropFront(size_t count) {
    if (count > 0) setEnd(std::copy(items_ + count, end(), items_));
  }

  void reallocate(size_t capacity) {
    std::unique_ptr<T[]> other(new T[capacity]);
    std::copy(items_, end(), other.get());
    owned_ = std::move(other);
    items_ = owned_.get();
    capacity_ = capacity;
  }

  // Starts again, empty, in someone else's memory. It moves out if that gets too small.
  void borrow(T* items, size_t capacity) {
    owned_.reset();
    items_ = items;
    size_ = 0;
    capacity_ = capacity;
  }

 private:
  T* items_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
  std::unique_ptr<T[]> owned_;
};

}  // namespace expat_sax
