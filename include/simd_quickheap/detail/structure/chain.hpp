// Elements in a list of blocks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "block_pool.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A budget of elements that no step exhausts.
inline constexpr std::size_t unlimited = SIZE_MAX;

// A handle: the layer table owns the blocks and their elements. A chain without gaps has every
// block full but the head and the tail, and only its tail may be empty.
template <class T>
class chain {
public:
    explicit chain(block<T>* only) noexcept : tail_(only), head_(only) {}
    chain(block<T>* head, block<T>* tail, std::size_t size) noexcept
        : tail_(tail), head_(head), before_tail_(size - tail->size()) {}

    block<T>* head() const noexcept { return head_; }
    block<T>* tail() const noexcept { return tail_; }
    std::size_t size() const noexcept { return before_tail_ + tail_->size(); }

    template <class Pool>
    SIMD_QUICKHEAP_INLINE void extend(Pool& pool) {
        block<T>* const fresh = pool.acquire();
        before_tail_ += tail_->size();
        tail_ = tail_->next = fresh;
    }

    template <class Pool, class Element>
    SIMD_QUICKHEAP_INLINE void append(Pool& pool, Element&& element) {
        if (tail_->last == tail_->limit) [[unlikely]] {
            extend_rarely(pool);
        }
        block<T>* const into = tail_;
        T* const at = into->last;
        pool.memory().construct(at, std::forward<Element>(element));
        into->last = at + 1;
    }

    // Copies const elements, or moves others; they stay alive.
    template <class Pool, class Source>
    SIMD_QUICKHEAP_NOINLINE void append_run(Pool& pool, Source* first, std::size_t count) {
        while (count != 0) {
            if (tail_->room() == 0) extend(pool);
            const std::size_t taken = smaller(count, tail_->room());
            pool.memory().construct_from(tail_->last, first, taken);
            tail_->last += taken;
            first += taken;
            count -= taken;
        }
    }

    // The same before all others. Precondition: the pool has the blocks in stock.
    template <class Pool>
    SIMD_QUICKHEAP_NOINLINE void prepend_run(Pool& pool, T* first, std::size_t count) {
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

    // Removes the first elements of the head block.
    template <class Pool>
    void drop_first(Pool& pool, std::size_t count) noexcept {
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

    // Destroys the elements, and gives the blocks back. The handle is void afterwards.
    template <class Pool>
    void discard(Pool& pool) noexcept {
        while (head_ != nullptr) {
            pool.memory().destroy(head_->first, head_->last);
            pool.release(std::exchange(head_, head_->next));
        }
    }

    // Takes over the other's blocks, behind its own. That leaves a gap.
    void splice(const chain& other) noexcept {
        before_tail_ = size() + other.before_tail_;
        tail_->next = other.head_;
        tail_ = other.tail_;
    }

    // After blocks have changed their lengths.
    void recount() noexcept {
        before_tail_ = 0;
        for (block<T>* at = head_; at != tail_; at = at->next) before_tail_ += at->size();
    }

    // Closes the gaps from that block on, until the budget is spent. Returns the block to go on
    // from, or null. Works in place, so that it can repair a chain when the allocator has failed.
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

private:
    template <class Pool>
    SIMD_QUICKHEAP_NOINLINE void extend_rarely(Pool& pool) {
        extend(pool);
    }

    template <class Pool>
    static void shift_to_start(Pool& pool, block<T>& moved) {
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
    std::size_t before_tail_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
