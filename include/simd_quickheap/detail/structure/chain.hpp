// Elements in a linked list of blocks.
//
// Invariant: the tail is the last block, and size() counts the elements of all blocks. A block
// between head and tail that is not full is a gap. Only splice() and the splitter leave gaps.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/erase_from.hpp"
#include "block_pool.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Work is measured in elements. This budget is never spent.
inline constexpr std::size_t unlimited = SIZE_MAX;

// Copies of a chain share its blocks, and its destructor does nothing: the owner calls discard().
template <class T>
class chain {
public:
    explicit chain(block<T>* only) noexcept : tail_(only), head_(only) {}
    chain(block<T>* head, block<T>* tail, std::size_t size) noexcept
        : tail_(tail), head_(head), before_tail_(size - tail->size()) {}

    block<T>* head() const noexcept { return head_; }
    block<T>* tail() const noexcept { return tail_; }
    std::size_t size() const noexcept { return before_tail_ + tail_->size(); }

    // Adds an empty tail.
    SIMD_QUICKHEAP_INLINE void extend(auto& pool) {
        block<T>* const fresh = pool.acquire();
        before_tail_ += tail_->size();
        tail_ = tail_->next = fresh;
    }

    // Moves from the element.
    SIMD_QUICKHEAP_INLINE void append(auto& pool, T& element) {
        if (tail_->last == tail_->limit) [[unlikely]] {
            ensure_room(pool);
        }
        block<T>* const into = tail_;
        T* const at = into->last;
        pool.memory().construct(at, std::move(element));
        into->last = at + 1;
    }

    // Allocates now, so that appending one element cannot.
    SIMD_QUICKHEAP_NOINLINE void ensure_room(auto& pool) {
        if (tail_->room() == 0) extend(pool);
    }

    // Copies the elements if they are const, and moves from them otherwise.
    SIMD_QUICKHEAP_NOINLINE void append_run(auto& pool, auto* first, std::size_t count) {
        while (count != 0) {
            if (tail_->room() == 0) extend(pool);
            const std::size_t taken = smaller(count, tail_->room());
            pool.memory().construct_from(tail_->last, first, taken);
            tail_->last += taken;
            first += taken;
            count -= taken;
        }
    }

    // Moves from the elements, which go before all others.
    SIMD_QUICKHEAP_NOINLINE void prepend_run(auto& pool, T* first, std::size_t count) {
        while (count != 0) {
            if (head_->first == head_->storage()) {
                block<T>* const fresh = pool.acquire();
                fresh->first = fresh->last = fresh->limit;
                fresh->next = std::exchange(head_, fresh);
            }
            const std::size_t taken =
                smaller(count, detail::length(head_->storage(), head_->first));
            count -= taken;
            pool.memory().construct_from(head_->first - taken, first + count, taken);
            head_->first -= taken;
            if (head_ != tail_) before_tail_ += taken;
        }
    }

    void drop_first(auto& pool, std::size_t count) noexcept {
        SIMD_QUICKHEAP_ASSERT(count <= head_->size());
        pool.memory().destroy(head_->first, head_->first + count);
        head_->first += count;
        if (head_ != tail_) before_tail_ -= count;
        if (!head_->empty()) return;
        if (head_ == tail_) {
            head_->first = head_->last = head_->storage();
        } else {
            pool.release(std::exchange(head_, head_->next));
        }
    }

    // Leaves gaps. If the predicate throws, the elements that it has condemned so far are gone.
    void erase_if(auto& pool, auto& condemns) {
        for (block<T>* at = head_; at != nullptr; at = at->next) {
            const std::size_t old_size = at->size();
            detail::and_finally(
                [&] { detail::erase_from<1>(pool.memory(), at->first, at->last, condemns); },
                [&] { before_tail_ -= at != tail_ ? old_size - at->size() : 0; });
        }
    }

    // Destroys the elements and releases the blocks. The chain must not be used afterwards.
    void discard(auto& pool) noexcept {
        while (head_ != nullptr) {
            pool.memory().destroy(head_->first, head_->last);
            pool.release(std::exchange(head_, head_->next));
        }
    }

    // Takes over the other chain's blocks, behind its own.
    void splice(const chain& other) noexcept {
        before_tail_ = size() + other.before_tail_;
        tail_->next = other.head_;
        tail_ = other.tail_;
    }

    // Closes gaps from the block `from` on, until the budget is spent. Returns the block at which
    // to resume, or null. Allocates nothing, so it can repair a chain after a failed allocation.
    template <class Pool>
    SIMD_QUICKHEAP_NOINLINE block<T>* close_gaps(Pool& pool, block<T>* from, std::size_t& budget) {
        const std::size_t total = size();
        shift_to_start(pool, *from);
        while (from != tail_ && budget != 0) {
            block<T>* const next = from->next;
            if (from->room() > Pool::max_slack) {
                pool.memory().relocate(from->last, next->first,
                                       smaller(from->room(), next->size()));
            }
            if (next->empty()) {
                if (next == tail_) tail_ = from;
                from->next = next->next;
                pool.release(next);
            } else {
                budget -= smaller(budget, from->size());
                shift_to_start(pool, *(from = next));
            }
        }
        before_tail_ = total - tail_->size();
        return from != tail_ ? from : nullptr;
    }

    // Returns the number of blocks.
    std::size_t check_invariant(const auto& audit, std::size_t slack, std::size_t max_gaps) const {
        std::size_t blocks = 0, elements = 0, gaps = 0;
        for (block<T>* at = head_; at != nullptr; at = at->next, ++blocks) {
            audit.that(at->storage() <= at->first && at->first <= at->last && at->last <= at->limit,
                       "a block overflows");
            audit.that((at == tail_) == (at->next == nullptr), "the tail is not last");
            audit.that(at == tail_ || !at->empty() || max_gaps != 0,
                       "an empty block is not the tail");
            elements += at->size();
            gaps +=
                at != head_ && at != tail_ && (at->first != at->storage() || at->room() > slack);
        }
        audit.that(elements == size() && gaps <= max_gaps, "a chain is miscounted, or has gaps");
        return blocks;
    }

private:
    static void shift_to_start(auto& pool, block<T>& moved) {
        T* const start = moved.storage();
        if (moved.first == start) return;
        T* end = start;
        detail::on_failure([&] { pool.memory().relocate(end, moved.first, moved.size()); },
                           [&] { pool.memory().destroy(start, end); });
        moved.first = start;
        moved.last = end;
    }

    block<T>* tail_;
    block<T>* head_;
    std::size_t before_tail_ = 0;  // not the whole size, so that an append writes only to the tail
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
