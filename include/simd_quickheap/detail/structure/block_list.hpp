// Elements in a linked list of blocks.
//
// Invariant: the tail is the last block, and size() counts the elements of all blocks. A block
// between head and tail that is not full is a gap. Only splice() and the partitioner leave gaps.
#pragma once

#include "block_pool.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Work is measured in elements. This budget is never spent.
inline constexpr std::size_t unlimited = SIZE_MAX;

// Copies of a list share its blocks, and its destructor does nothing: the owner calls discard().
template <class T>
class block_list {
public:
    explicit block_list(block<T>* only) noexcept : tail_(only), head_(only) {}
    block_list(block<T>* head, block<T>* tail, std::size_t size) noexcept
        : tail_(tail), head_(head), before_tail_(size - tail->size()) {}

    block<T>* head() const noexcept { return head_; }
    block<T>* tail() const noexcept { return tail_; }
    std::size_t size() const noexcept { return before_tail_ + tail_->size(); }

    // Adds an empty tail.
    SIMD_QUICKHEAP_INLINE void extend(pool_of<T> auto& pool) {
        block<T>* const fresh = pool.acquire();
        before_tail_ += tail_->size();
        tail_ = tail_->next = fresh;
    }

    // Moves from the element.
    SIMD_QUICKHEAP_INLINE void append(pool_of<T> auto& pool, T& element) {
        if (tail_->last == tail_->limit) [[unlikely]] {
            ensure_room(pool);
        }
        block<T>* const into = tail_;
        T* const at = into->last;
        pool.memory().construct(at, std::move(element));
        into->last = at + 1;
    }

    // Allocates now, so that appending one element cannot.
    SIMD_QUICKHEAP_NOINLINE void ensure_room(pool_of<T> auto& pool) {
        if (tail_->room() == 0) extend(pool);
    }

    // Copies the elements if they are const, and moves from them otherwise.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void append_run(pool_of<T> auto& pool, Element* first,
                                            std::size_t count) {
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
    SIMD_QUICKHEAP_NOINLINE void prepend_run(pool_of<T> auto& pool, T* first, std::size_t count) {
        while (count != 0) {
            if (head_->first == head_->storage()) {
                block<T>* const fresh = pool.acquire();
                fresh->first = fresh->last = fresh->limit;
                fresh->next = detail::exchange(head_, fresh);
            }
            const std::size_t taken =
                smaller(count, detail::length(head_->storage(), head_->first));
            count -= taken;
            pool.memory().construct_from(head_->first - taken, first + count, taken);
            head_->first -= taken;
            if (head_ != tail_) before_tail_ += taken;
        }
    }

    void drop_first(pool_of<T> auto& pool, std::size_t count) noexcept {
        SIMD_QUICKHEAP_ASSERT(count <= head_->size());
        pool.memory().destroy(head_->first, head_->first + count);
        head_->first += count;
        if (head_ != tail_) before_tail_ -= count;
        if (!head_->empty()) return;
        if (head_ == tail_) {
            head_->first = head_->last = head_->storage();
        } else {
            pool.release(detail::exchange(head_, head_->next));
        }
    }

    // Leaves a gap in that block. If the predicate throws, the elements that it has accepted are
    // gone.
    void erase_in(pool_of<T> auto& pool, block<T>& at, auto& predicate) {
        const std::size_t old_size = at.size();
        detail::and_finally(
            [&] { detail::erase_from<1>(pool.memory(), at.first, at.last, predicate); },
            [&] { before_tail_ -= std::addressof(at) != tail_ ? old_size - at.size() : 0; });
    }

    // Destroys the elements and releases the blocks. The list must not be used afterwards.
    void discard(pool_of<T> auto& pool) noexcept {
        while (head_ != nullptr) {
            pool.memory().destroy(head_->first, head_->last);
            pool.release(detail::exchange(head_, head_->next));
        }
    }

    // Takes over the other list's blocks, behind its own.
    void splice(const block_list& other) noexcept {
        before_tail_ = size() + other.before_tail_;
        tail_->next = other.head_;
        tail_ = other.tail_;
    }

    // One step of closing gaps: fills the block `from` with elements of the next. Returns the block
    // for the following step, or null at the end. Allocates nothing, so it can repair a list after
    // a failed allocation.
    template <pool_of<T> Pool>
    SIMD_QUICKHEAP_NOINLINE block<T>* close_gap(Pool& pool, block<T>* from) {
        shift_to_start(pool, *from);
        if (from == tail_) return nullptr;
        const std::size_t total = size();
        block<T>* const next = from->next;
        if (from->room() > Pool::slack)
            pool.memory().relocate(from->last, next->first, smaller(from->room(), next->size()));
        if (next->empty()) {
            if (next == tail_) tail_ = from;
            from->next = next->next;
            pool.release(next);
        } else {
            from = next;
        }
        before_tail_ = total - tail_->size();
        return from;
    }

private:
    static void shift_to_start(pool_of<T> auto& pool, block<T>& moved) {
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
