#pragma once

#include <cstddef>
#include <initializer_list>
#include <new>
#include <utility>

namespace catrsm::detail {

/// As much of std::vector as the library needs. A solve has some thirty kinds of list, which as vectors would
/// be two in five of all the functions that the compiler makes. Like a span, it is shallowly const.
template <class T>
class List {
 public:
  List() = default;
  explicit List(std::size_t size, const T& item = {}) : List() {
    for (reserve(size); size_ < size; ++size_) new (static_cast<void*>(end())) T(item);
  }
  List(std::initializer_list<T> items) : List(items.begin(), items.end()) {}
  List(const List& other) : List(other.begin(), other.end()) {}
  List(List&& other) noexcept : data_(other.data_), size_(other.size_), room_(other.room_) {
    other.data_ = nullptr;
    other.size_ = other.room_ = 0;
  }
  List& operator=(List other) noexcept {
    this->~List();
    new (this) List(std::move(other));
    return *this;
  }
  ~List() {
    clear();
    ::operator delete(static_cast<void*>(data_));
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T* data() const { return data_; }
  T* begin() const { return data_; }
  T* end() const { return data_ + size_; }
  T& front() const { return (*this)[0]; }
  T& back() const { return (*this)[size_ - 1]; }
  T& operator[](std::size_t i) const { return data_[i]; }

  T& push_back(T item) {
    if (size_ == room_) reserve(2 * size_ + 4);
    new (static_cast<void*>(end())) T(std::move(item));
    return data_[size_++];
  }
  void insert(std::size_t at, T item) {
    for (T* last = &push_back(std::move(item)); last > data_ + at; --last) std::swap(*last, last[-1]);
  }
  void erase(T* item) {
    for (; item + 1 < end(); ++item) *item = item[1];
    truncate(size_ - 1);
  }
  void truncate(std::size_t size) {
    while (size_ > size) data_[--size_].~T();
  }
  void clear() { truncate(0); }

  void reserve(std::size_t room) {
    static_assert(alignof(T) <= alignof(std::max_align_t));
    if (room <= room_) return;
    T* const old = data_;
    data_ = static_cast<T*>(::operator new(room * sizeof(T)));  // NOLINT(bugprone-sizeof-expression)
    room_ = room;
    for (std::size_t i = 0; i < size_; old[i++].~T())
      new (static_cast<void*>(data_ + i)) T(std::move(old[i]));
    ::operator delete(static_cast<void*>(old));
  }

 private:
  List(const T* first, const T* last) : List() {
    for (reserve(last - first); first != last; ++size_) new (static_cast<void*>(end())) T(*first++);
  }

  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t room_ = 0;
};

}  // namespace catrsm::detail
