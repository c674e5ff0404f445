// A layer's unsorted elements, and what is known about their order.
//
// Work on a long bucket is done in slices. Between two slices that work is *pending*: the bucket is
// busy, and its list may have gaps.
//
// Invariant: busy or not, the list holds all the bucket's elements, equivalent ones in pop order,
// and takes pushes at its tail. The sorted prefix is sorted, and only a long bucket is busy.
#pragma once

#include "block_list.hpp"
#include "pivot.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

enum class pending_work : std::uint8_t { none, closing_gaps, sampling, partitioning };

// The list is the lower half so far, then the upper half so far, then the unread rest.
template <class T>
struct paused_partition {
    block<T>* lower_tail;
    block<T>* upper_tail;
    std::size_t lower_size;
    std::size_t upper_size;
    T* unread_pivot;  // null once the pivot has been read: it then ends the lower half

    T& pivot() const noexcept {
        return unread_pivot != nullptr ? *unread_pivot : lower_tail->last[-1];
    }
};

// Elements known to lie in pop order, as spills, rising keys and equal keys leave them. They start
// at the list's head or, once a paused partition has read its pivot, at the head of the upper half.
template <class T>
struct sorted_prefix {
    block<T>* last_block = nullptr;
    T* end = nullptr;
    std::size_t size = 0;
};

template <class T>
class bucket {
public:
    // In a paused partition: the lower half's tail, both ends of the upper half, the first unread
    // block, and the last of the blocks that skipping a sorted prefix has filled.
    static constexpr std::size_t max_gaps = 5;

    explicit bucket(const block_list<T>& elements) noexcept : list_(elements) {}

    const block_list<T>& elements() const noexcept { return list_; }
    std::size_t size() const noexcept { return list_.size(); }
    bool is_one_run_within(std::size_t most) const noexcept {
        return list_.head() == list_.tail() && size() <= most;
    }

    // Notes that others keep here, where they take no room. Only a Sweeper estimates stale
    // elements.
    lopsided_streak& streak() noexcept { return streak_; }
    std::uint32_t stale_estimate() const noexcept { return stale_estimate_; }
    void set_stale_estimate(std::uint32_t count) noexcept { stale_estimate_ = count; }

    // Adding and removing elements.

    SIMD_QUICKHEAP_INLINE void append(pool_of<T> auto& pool, T& element) {
        list_.append(pool, element);
    }
    void append_run(pool_of<T> auto& pool, T* first, std::size_t count) {
        list_.append_run(pool, first, count);
    }

    // A tail that is not yet full, for a kernel to append to.
    template <pool_of<T> Pool>
    SIMD_QUICKHEAP_INLINE run<T>& open_tail(Pool& pool) {
        if (list_.tail()->room() <= Pool::slack) list_.extend(pool);
        return *list_.tail();
    }

    // The elements are sorted too, and pop before the bucket's.
    void prepend_sorted(pool_of<T> auto& pool, T* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(is_sorted() && size() != 0);
        list_.prepend_run(pool, first, count);
        prefix_.size += count;
    }

    void drop_sorted(pool_of<T> auto& pool, std::size_t count) noexcept {
        SIMD_QUICKHEAP_ASSERT(is_sorted());
        list_.drop_first(pool, count);
        prefix_.size -= count;
        if (prefix_.size == 0) prefix_ = {};
    }

    // Precondition: gaps are being closed, and that work has not passed the block yet.
    void erase_in(pool_of<T> auto& pool, block<T>& at, auto& predicate) {
        SIMD_QUICKHEAP_ASSERT(is_at(pending_work::closing_gaps));
        list_.erase_in(pool, at, predicate);
    }

    void erase_if(pool_of<T> auto& pool, auto& predicate) {
        start_closing_gaps(pool);
        const auto erase = [&] {
            for (block<T>* at = list_.head(); at != nullptr; at = at->next)
                erase_in(pool, *at, predicate);
        };
        detail::and_finally(erase, [&] { compact(pool); });
    }

    // Appends the bucket above, after the pivot between them unless that is null. If more than
    // `at_once` elements would have to move, closing the gap stays pending.
    SIMD_QUICKHEAP_RARE void merge(pool_of<T> auto& pool, T* pivot, const bucket& upper,
                                   std::size_t at_once) {
        SIMD_QUICKHEAP_ASSERT(!is_busy() && !upper.is_busy());
        const bool sorted = is_sorted() && upper.is_sorted();
        streak_ = streak_.merged_with(upper.streak_);
        start_closing_gaps(pool);
        bookmark_ = list_.tail();
        detail::and_finally(
            [&] {
                if (pivot != nullptr) list_.append(pool, *pivot);
            },
            [&] { list_.splice(upper.list_); });
        if (upper.size() > at_once) return;
        while (is_busy()) close_gap(pool);
        if (sorted) mark_sorted();
    }

    // Gives up any pending work, and closes all gaps.
    SIMD_QUICKHEAP_NOINLINE void compact(pool_of<T> auto& pool) {
        for (start_closing_gaps(pool); is_busy();) close_gap(pool);
    }

    void discard(pool_of<T> auto& pool) noexcept {
        end_work(pool);
        list_.discard(pool);
    }

    // Copies if Element is const, and moves otherwise. A paused partition can be resumed in the
    // copy.
    template <class Element>
    void fill_from(pool_of<T> auto& pool, const bucket& source) {
        SIMD_QUICKHEAP_ASSERT(size() == 0 && !is_busy());
        const bool is_paused = source.is_at(pending_work::partitioning);
        const paused_partition<T> theirs = is_paused ? source.partition() : paused_partition<T>{};
        paused_partition<T> own = theirs;
        for (block<T>* at = source.list_.head(); at != nullptr; at = at->next) {
            T* from = at->first;
            const auto take_up_to = [&](T* end) {
                list_.append_run(pool, static_cast<Element*>(from), detail::length(from, end));
                from = end;
            };
            if (at->holds(theirs.unread_pivot)) {
                take_up_to(theirs.unread_pivot + 1);
                own.unread_pivot = list_.tail()->last - 1;
            }
            if (at == source.prefix_.last_block) {
                take_up_to(source.prefix_.end);
                prefix_ = {list_.tail(), list_.tail()->last, source.prefix_.size};
            }
            take_up_to(at->last);
            if (at != theirs.lower_tail && at != theirs.upper_tail) continue;
            if (theirs.unread_pivot != nullptr) list_.ensure_room(pool);  // for the pivot
            (at == theirs.lower_tail ? own.lower_tail : own.upper_tail) = list_.tail();
            list_.extend(pool);
        }
        if (!is_paused) return;
        start_sampling(pool, {});
        pause_partition(list_, own);
    }

    // Pending work.

    bool is_busy() const noexcept { return work_ != pending_work::none; }
    bool is_at(pending_work work) const noexcept { return work_ == work; }

    // From the head on. Gives up any other pending work.
    void start_closing_gaps(pool_of<T> auto& pool) noexcept {
        end_work(pool);
        prefix_ = {};
        work_ = pending_work::closing_gaps;
        bookmark_ = list_.head();
    }

    // The block that close_gap() fills next.
    block<T>& next_gap() const noexcept { return *bookmark_; }

    void close_gap(pool_of<T> auto& pool) {
        SIMD_QUICKHEAP_ASSERT(is_at(pending_work::closing_gaps));
        bookmark_ = list_.close_gap(pool, bookmark_);
        if (bookmark_ == nullptr) work_ = pending_work::none;
    }

    // Takes a spare block, to record the progress of a partition that can pause. Keeping the record
    // there keeps the layer table small for the many queues that never need one.
    void start_sampling(pool_of<T> auto& pool, const sample_walk<T>& walk) {
        SIMD_QUICKHEAP_ASSERT(!is_busy());
        bookmark_ = pool.acquire();
        write_record(pending_work::sampling, walk);
    }

    sample_walk<T>& sampling() noexcept { return record<sample_walk<T>>(pending_work::sampling); }
    const paused_partition<T>& partition() const noexcept {
        return record<paused_partition<T>>(pending_work::partitioning);
    }

    void pause_partition(const block_list<T>& relinked,
                         const paused_partition<T>& progress) noexcept {
        SIMD_QUICKHEAP_ASSERT(has_record());
        list_ = relinked;
        write_record(pending_work::partitioning, progress);
    }

    // Keeps the upper half of a complete partition, or all elements of one that is undone.
    SIMD_QUICKHEAP_INLINE void end_partition(pool_of<T> auto& pool,
                                             const block_list<T>& kept) noexcept {
        list_ = kept;
        end_work(pool);
    }

    // The sorted prefix.

    const sorted_prefix<T>& prefix() const noexcept { return prefix_; }
    void set_prefix(const sorted_prefix<T>& known) noexcept { prefix_ = known; }
    bool is_sorted() const noexcept { return prefix_.size == size() && !is_busy(); }
    void mark_sorted() noexcept { prefix_ = {list_.tail(), list_.tail()->last, size()}; }

    // Lengthens the prefix until the budget is spent. False if it meets elements out of order.
    template <class Compare>
    bool extend_prefix(Compare& compare, std::size_t& budget) {
        SIMD_QUICKHEAP_ASSERT(!is_busy());
        block<T>* at = prefix_.size != 0 ? prefix_.last_block : list_.head();
        T* from = prefix_.size != 0 ? prefix_.end : at->first;
        while (budget != 0 && prefix_.size != size()) {
            if (from == at->last) {
                if (detail::before(compare, *at->next->first, from[-1])) return false;
                at = at->next;
                from = at->first;
            }
            const std::size_t count = smaller(budget, detail::length(from, at->last));
            if (!detail::ascends(compare, from - (from != at->first), from + count)) return false;
            prefix_ = {at, from += count, prefix_.size + count};
            budget -= count;
        }
        return true;
    }

private:
    bool has_record() const noexcept { return work_ >= pending_work::sampling; }

    template <class Record>
    Record& record([[maybe_unused]] pending_work work) const noexcept {
        SIMD_QUICKHEAP_ASSERT(is_at(work));
        return *std::launder(reinterpret_cast<Record*>(bookmark_->storage()));
    }

    template <class Record>
    void write_record(pending_work work, const Record& progress) noexcept {
        static_assert(sizeof(Record) <= default_tuning::least_block_bytes);
        ::new (static_cast<void*>(bookmark_->storage())) Record(progress);
        work_ = work;
    }

    SIMD_QUICKHEAP_INLINE void end_work(pool_of<T> auto& pool) noexcept {
        if (has_record()) [[unlikely]] {
            pool.release(bookmark_);
        }
        work_ = pending_work::none;
    }

    block_list<T> list_;
    sorted_prefix<T> prefix_;
    block<T>* bookmark_ = nullptr;  // the first block with a gap, or the block with the record
    pending_work work_ = pending_work::none;
    lopsided_streak streak_;
    std::uint32_t stale_estimate_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
