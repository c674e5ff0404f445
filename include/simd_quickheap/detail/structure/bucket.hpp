// A layer's unsorted elements: a chain of blocks. Equivalent elements lie in their pop order.
#pragma once

#include <cstddef>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../order/before.hpp"
#include "../order/search.hpp"
#include "block_pool.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A handle: the layer table owns the blocks and their elements. Every block but the head and the
// tail is full, and only the tail may be empty.
template <class T>
class bucket {
public:
    explicit bucket(block<T>* only) noexcept : tail_(only), head_(only) {}

    block<T>* head() const noexcept { return head_; }
    block<T>* tail() const noexcept { return tail_; }
    std::size_t size() const noexcept { return before_tail_ + tail_->size(); }

    // How many splits in a row have left nearly everything in this bucket.
    unsigned bad_splits() const noexcept { return bad_splits_; }
    void set_bad_splits(unsigned count) noexcept { bad_splits_ = count; }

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
        if (sorted_block_ == head_) sorted_block_ = nullptr;
        if (head_ == tail_) {
            head_->first = head_->last = head_->storage();
        } else {
            pool.release(std::exchange(head_, head_->next));
        }
    }

    // Destroys the elements, and gives the blocks back. The handle is void afterwards.
    template <class Pool>
    void discard(Pool& pool) noexcept {
        discard_chain(pool, head_);
    }

    // Undoes the appends since `earlier` was copied from this bucket, when its tail ended at
    // `last`.
    template <class Pool>
    void roll_back(Pool& pool, const bucket& earlier, T* last) noexcept
        requires plain<T>
    {
        *this = earlier;
        tail_->last = last;
        discard_chain(pool, std::exchange(tail_->next, nullptr));
    }

    // Takes over a chain of blocks, behind its own. close_gaps() must follow.
    void splice(block<T>* first, block<T>* last) noexcept {
        tail_->next = first;
        tail_ = last;
    }

    // Closes the gaps from block `from` on, before which lie `skipped` elements. Works in place, so
    // that it can repair a bucket when the allocator has just failed.
    template <class Pool>
    SIMD_QUICKHEAP_NOINLINE void close_gaps(Pool& pool, block<T>* from, std::size_t skipped) {
        sorted_block_ = nullptr;
        while (block<T>* const next = from->next) {
            shift_to_start(pool, *from);
            if (from->room() > Pool::max_slack || next->empty()) {
                pool.memory().relocate(from->last, next->first,
                                       smaller(from->room(), next->size()));
            }
            if (next->empty()) {
                from->next = next->next;
                pool.release(next);
            } else {
                skipped += from->size();
                from = next;
            }
        }
        shift_to_start(pool, *from);
        tail_ = from;
        before_tail_ = skipped;
    }

    // Appends a pivot and the bucket above it. Precondition: the tail has room for the pivot.
    template <class Pool>
    void join(Pool& pool, T& pivot, const bucket& upper) {
        const bool sorted = known_sorted() && upper.known_sorted();
        block<T>* const seam = tail_;
        splice(upper.head_, upper.tail_);
        bad_splits_ = larger(bad_splits_, upper.bad_splits_);
        pool.memory().construct(seam->last, std::move(pivot));
        ++seam->last;
        close_gaps(pool, seam, before_tail_);
        if (sorted) mark_sorted();
    }

    bool known_sorted() const noexcept {
        return sorted_block_ == tail_ && sorted_end_ == tail_->last;
    }

    // Precondition: the tail is not empty, unless it is the head.
    void mark_sorted() noexcept {
        sorted_block_ = tail_;
        sorted_end_ = tail_->last;
    }

    // Whether the elements lie in pop order, as spills, rising keys and equal keys leave them.
    // Looks only at those appended since it was last so.
    template <class Compare>
    bool check_sorted(Compare& compare) {
        block<T>* at = sorted_block_ != nullptr ? sorted_block_ : head_;
        T* previous =
            sorted_block_ != nullptr && sorted_end_ > at->first ? sorted_end_ - 1 : at->first;
        for (;;) {
            if (!detail::ascends(compare, previous, at->last)) return false;
            if (at->next == nullptr || at->next->empty()) break;
            previous = at->next->first;
            if (detail::before(compare, *previous, at->last[-1])) return false;
            at = at->next;
        }
        sorted_block_ = at;
        sorted_end_ = at->last;
        return true;
    }

private:
    friend inspector;

    template <class Pool>
    SIMD_QUICKHEAP_NOINLINE void extend_rarely(Pool& pool) {
        extend(pool);
    }

    template <class Pool>
    static void discard_chain(Pool& pool, block<T>* at) noexcept {
        while (at != nullptr) {
            pool.memory().destroy(at->first, at->last);
            pool.release(std::exchange(at, at->next));
        }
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
    // The elements up to sorted_end_, in sorted_block_, are known to be sorted.
    block<T>* sorted_block_ = nullptr;
    T* sorted_end_ = nullptr;
    unsigned bad_splits_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
