// The iterators that the changing queues hand out.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>  // for enable_borrowed_range and enable_view

#include "../base/failure.hpp"
#include "../base/target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Walks the queued ids of a changing queue.
//
// Gives, by value, what View::of() makes of the queue's contents and an id. The value is const, so
// that a write to it does not compile: it would be lost.
template <class Contents, class View>
class live_iterator {
public:
    using iterator_concept = std::forward_iterator_tag;
    using iterator_category = std::input_iterator_tag;
    using value_type = typename View::type;
    using difference_type = std::ptrdiff_t;
    using reference = const value_type;

    // Lets -> work on a value.
    struct pointer {
        const value_type* operator->() const noexcept { return std::addressof(value); }
        value_type value;
    };

    live_iterator() = default;
    explicit live_iterator(const Contents& contents) noexcept
        : contents_(std::addressof(contents)),
          at_(contents.begin()),
          changes_(contents.changes()) {}

    reference operator*() const {  // NOLINT(readability-const-return-type)
        expect_unchanged();
        return View::of(*contents_, *at_.id);
    }

    pointer operator->() const { return {operator*()}; }

    live_iterator& operator++() noexcept {
        expect_unchanged();
        contents_->advance(at_);
        return *this;
    }

    live_iterator operator++(int) noexcept {
        const live_iterator old = *this;
        operator++();
        return old;
    }

    bool operator==(const live_iterator& other) const noexcept { return at_.id == other.at_.id; }

private:
    void expect_unchanged() const noexcept {
        detail::expect(changes_ == contents_->changes(),
                       "simd_quickheap: an iterator was used after its queue had changed. To erase "
                       "while walking, use erase_if");
    }

    const Contents* contents_ = nullptr;
    typename Contents::cursor at_;
    std::size_t changes_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// What indexed_queue::upcoming() gives: ids that lie a fixed number of bytes apart.
//
// A namespace of its own, or a user's call with a range could find the library's helpers.
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail::id_ranges {

class id_iterator {
public:
    using iterator_category = std::random_access_iterator_tag;
    using value_type = std::uint32_t;
    using difference_type = std::ptrdiff_t;
    using pointer = const std::uint32_t*;
    using reference = const std::uint32_t&;

    id_iterator() = default;
    id_iterator(pointer first, std::size_t stride) noexcept
        : first_(reinterpret_cast<const std::byte*>(first)),
          stride_(static_cast<difference_type>(stride)) {}

    reference operator[](difference_type n) const noexcept {
        return *reinterpret_cast<pointer>(first_ + (index_ + n) * stride_);
    }
    reference operator*() const noexcept { return (*this)[0]; }

    id_iterator& operator+=(difference_type n) noexcept { return index_ += n, *this; }
    id_iterator& operator-=(difference_type n) noexcept { return *this += -n; }
    id_iterator& operator++() noexcept { return *this += 1; }
    id_iterator& operator--() noexcept { return *this -= 1; }
    id_iterator operator++(int) noexcept { return ++*this - 1; }
    id_iterator operator--(int) noexcept { return --*this + 1; }

    friend id_iterator operator+(id_iterator at, difference_type n) noexcept { return at += n; }
    friend id_iterator operator+(difference_type n, id_iterator at) noexcept { return at += n; }
    friend id_iterator operator-(id_iterator at, difference_type n) noexcept { return at -= n; }
    friend difference_type operator-(id_iterator a, id_iterator b) noexcept {
        return a.index_ - b.index_;
    }
    friend bool operator==(id_iterator a, id_iterator b) noexcept { return a.index_ == b.index_; }
    friend auto operator<=>(id_iterator a, id_iterator b) noexcept { return a.index_ <=> b.index_; }

private:
    const std::byte* first_ = nullptr;
    difference_type stride_ = 0;
    difference_type index_ = 0;
};

class id_range {
public:
    id_range() = default;
    id_range(const std::uint32_t* first, std::size_t stride, std::size_t count) noexcept
        : begin_(first, stride), size_(count) {}

    id_iterator begin() const noexcept { return begin_; }
    id_iterator end() const noexcept { return begin_ + static_cast<std::ptrdiff_t>(size_); }
    std::size_t size() const noexcept { return size_; }
    [[nodiscard]] bool empty() const noexcept { return size_ == 0; }

    std::uint32_t operator[](std::size_t i) const noexcept {
        return begin_[static_cast<std::ptrdiff_t>(i)];
    }
    std::uint32_t front() const noexcept { return (*this)[0]; }
    std::uint32_t back() const noexcept { return (*this)[size_ - 1]; }

private:
    id_iterator begin_;
    std::size_t size_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail::id_ranges

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {
using id_ranges::id_range;
}

// Like a std::span, it is cheap to copy, and its iterators may outlive it.
template <>
inline constexpr bool std::ranges::enable_borrowed_range<sqh::detail::id_range> = true;
template <>
inline constexpr bool std::ranges::enable_view<sqh::detail::id_range> = true;
