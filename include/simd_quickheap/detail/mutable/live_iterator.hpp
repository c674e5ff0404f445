// Walks the entries of a queue with ids or handles, past the stale ones.
#pragma once

#include <cstddef>
#include <iterator>
#include <memory>

#include "../structure/iterator.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Gives what View::of makes of the queue's contents and an entry, by value.
template <class Contents, class View>
class live_iterator {
    using entry = typename Contents::entry;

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
    // The top is always live.
    explicit live_iterator(const Contents& contents) noexcept
        : contents_(std::addressof(contents)), at_(contents.begin()) {}

    value_type operator*() const { return View::of(*contents_, *current()); }
    pointer operator->() const { return {operator*()}; }

    live_iterator& operator++() noexcept {
        do {
            at_.operator++();
        } while (current() != nullptr && !contents_->is_live(*current()));
        return *this;
    }

    live_iterator operator++(int) noexcept {
        const live_iterator old = *this;
        operator++();
        return old;
    }

    bool operator==(const live_iterator& other) const noexcept {
        return current() == other.current();
    }

private:
    const entry* current() const noexcept { return at_.operator->(); }

    const Contents* contents_ = nullptr;
    const_iterator<entry> at_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
