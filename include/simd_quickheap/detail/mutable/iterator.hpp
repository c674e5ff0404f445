// Walks the queued ids of a changing queue.
#pragma once

#include "../base/failure.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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
