// Walks the front, then each layer from the lowest up: pivot first, then its blocks. The insertion
// buffer comes last. Equivalent elements come in pop order.
#pragma once

#include <cstddef>
#include <iterator>

#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T>
class const_iterator {
public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = T;
    using difference_type = std::ptrdiff_t;
    using pointer = const T*;
    using reference = const T&;

    const_iterator() = default;

    // Starts with the run [first, last).
    const_iterator(const T* first, const T* last, const T* pivots = nullptr,
                   const bucket<T>* buckets = nullptr, std::size_t layers = 0,
                   const run<T>* buffered = nullptr) noexcept
        : at_(first),
          run_end_(last),
          pivots_(pivots),
          buckets_(buckets),
          layers_left_(layers),
          buffered_(buffered) {
        SIMD_QUICKHEAP_ASSERT(first != last);
    }

    reference operator*() const noexcept { return *at_; }
    pointer operator->() const noexcept { return at_; }

    const_iterator& operator++() noexcept {
        if (++at_ == run_end_) next_run();
        return *this;
    }

    const_iterator operator++(int) noexcept {
        const const_iterator old = *this;
        operator++();
        return old;
    }

    bool operator==(const const_iterator& other) const noexcept { return at_ == other.at_; }

    // Not for users: calls visit(first, count) for each run of elements after the present one.
    void for_each_later_run(auto visit) {
        for (next_run(); at_ != nullptr; next_run())
            visit(const_cast<T*>(at_), detail::length(at_, run_end_));
    }

private:
    void next_run() noexcept {
        while (next_block_ != nullptr && next_block_->empty()) next_block_ = next_block_->next;
        if (next_block_ != nullptr) {
            at_ = next_block_->first;
            run_end_ = next_block_->last;
            next_block_ = next_block_->next;
        } else if (layers_left_ != 0) {
            at_ = pivots_ + --layers_left_;
            run_end_ = at_ + 1;
            next_block_ = buckets_[layers_left_].elements().head();
        } else if (buffered_ != nullptr && !buffered_->empty()) {
            at_ = buffered_->first;
            run_end_ = buffered_->last;
            buffered_ = nullptr;
        } else {
            at_ = nullptr;
        }
    }

    const T* at_ = nullptr;
    const T* run_end_ = nullptr;
    const block<T>* next_block_ = nullptr;
    const T* pivots_ = nullptr;
    const bucket<T>* buckets_ = nullptr;
    std::size_t layers_left_ = 0;
    const run<T>* buffered_ = nullptr;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
