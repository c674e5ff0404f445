// Walks the queued ids of a changing queue.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>

#include "../base/target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Gives, by value, what View::of() makes of the queue's contents and an id.
template <class Contents, class View>
class live_iterator {
public:
    using iterator_concept = std::forward_iterator_tag;
    using iterator_category = std::input_iterator_tag;
    using value_type = typename View::type;
    using difference_type = std::ptrdiff_t;
    using reference = value_type;

    // Lets -> work on a value.
    struct pointer {
        const value_type* operator->() const noexcept { return std::addressof(value); }
        value_type value;
    };

    live_iterator() = default;
    explicit live_iterator(const Contents& contents) noexcept
        : contents_(std::addressof(contents)), at_(contents.begin()) {}

    value_type operator*() const { return View::of(*contents_, *at_.id); }
    pointer operator->() const { return {operator*()}; }

    live_iterator& operator++() noexcept {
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
    const Contents* contents_ = nullptr;
    typename Contents::cursor at_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
