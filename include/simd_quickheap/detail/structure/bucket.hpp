// A layer's unsorted elements, and what is known about them.
//
// Work on a long bucket is a chore, done in slices. Between two slices the bucket is busy, and its
// chain may have gaps.
//
// Invariant: busy or not, the chain holds all the bucket's elements, equivalent ones in pop order,
// and takes pushes at its tail. The sorted prefix is sorted, and only a long bucket is busy.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>

#include "../order/search.hpp"
#include "chain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

enum class chore : std::uint8_t { none, closing_gaps, sampling, splitting };

// How far the walk to a pivot's samples has come.
template <class T>
struct paused_sampling {
    const block<T>* at;
    std::size_t skipped;  // the elements before the block `at`
    std::size_t span;     // the pivot is drawn from this many elements at the start
    std::size_t places;   // the places sampled so far
    std::array<T*, 4> medians;
};

// The chain is the lower half so far, then the upper half so far, then the unread rest.
template <class T>
struct paused_split {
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
// at the chain's head or, once a paused split has read its pivot, at the head of the upper half.
template <class T>
struct sorted_prefix {
    block<T>* last_block = nullptr;
    T* end = nullptr;
    std::size_t size = 0;
};

template <class T>
class bucket {
public:
    explicit bucket(const chain<T>& elements) noexcept : chain_(elements) {}

    const chain<T>& elements() const noexcept { return chain_; }
    std::size_t size() const noexcept { return chain_.size(); }
    bool is_one_run_within(std::size_t most) const noexcept {
        return chain_.head() == chain_.tail() && size() <= most;
    }

    // Adding and removing elements.

    SIMD_QUICKHEAP_INLINE void append(auto& pool, T& element) { chain_.append(pool, element); }
    void append_run(auto& pool, auto* first, std::size_t count) {
        chain_.append_run(pool, first, count);
    }

    // A tail that is not yet full, for a kernel to append to.
    template <class Pool>
    SIMD_QUICKHEAP_INLINE run<T>& open_tail(Pool& pool) {
        if (chain_.tail()->room() <= Pool::max_slack) chain_.extend(pool);
        return *chain_.tail();
    }

    // The elements are sorted too, and pop before the bucket's.
    void prepend_sorted(auto& pool, T* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(is_sorted() && size() != 0);
        chain_.prepend_run(pool, first, count);
        prefix_.size += count;
    }

    void drop_sorted(auto& pool, std::size_t count) noexcept {
        SIMD_QUICKHEAP_ASSERT(is_sorted());
        chain_.drop_first(pool, count);
        prefix_.size -= count;
        if (prefix_.size == 0) prefix_ = {};
    }

    void erase_if(auto& pool, auto& condemns) {
        detail::and_finally([&] { chain_.erase_if(pool, condemns); }, [&] { compact(pool); });
    }

    // Appends the bucket above, after the pivot between them unless that is null. If more than
    // `at_once` elements would have to move, closing the gap becomes a chore.
    void join(auto& pool, T* pivot, const bucket& upper, std::size_t at_once) {
        SIMD_QUICKHEAP_ASSERT(!is_busy() && !upper.is_busy());
        const bool sorted = is_sorted() && upper.is_sorted();
        block<T>* const seam = chain_.tail();
        lopsided_splits_ = larger(lopsided_splits_, upper.lopsided_splits_);
        lopsided_digits_ = larger(lopsided_digits_, upper.lopsided_digits_);
        suspect(upper.suspected_);
        detail::and_finally(
            [&] {
                if (pivot != nullptr) chain_.append(pool, *pivot);
            },
            [&] { chain_.splice(upper.chain_); });
        prefix_ = {};
        chore_ = chore::closing_gaps;
        bookmark_ = seam;
        if (upper.size() > at_once) return;
        std::size_t budget = unlimited;
        close_gaps(pool, budget);
        if (sorted) mark_sorted();
    }

    // Gives up any chore, and closes all gaps.
    SIMD_QUICKHEAP_NOINLINE void compact(auto& pool) {
        if (sweeping_) suspect(size());
        end_chore(pool);
        prefix_ = {};
        std::size_t budget = unlimited;
        chain_.close_gaps(pool, chain_.head(), budget);
    }

    void discard(auto& pool) noexcept {
        end_chore(pool);
        chain_.discard(pool);
    }

    // Copies if Element is const, and moves otherwise. A paused split can be resumed in the copy.
    template <class Element>
    void fill_from(auto& pool, const bucket& source) {
        SIMD_QUICKHEAP_ASSERT(size() == 0 && !is_busy());
        const bool splitting = source.is_at(chore::splitting);
        const paused_split<T> theirs = splitting ? source.split() : paused_split<T>{};
        paused_split<T> own = theirs;
        for (block<T>* at = source.chain_.head(); at != nullptr; at = at->next) {
            T* from = at->first;
            const auto take_up_to = [&](T* end) {
                chain_.append_run(pool, static_cast<Element*>(from), detail::length(from, end));
                from = end;
            };
            if (at->holds(theirs.unread_pivot)) {
                take_up_to(theirs.unread_pivot + 1);
                own.unread_pivot = chain_.tail()->last - 1;
            }
            if (at == source.prefix_.last_block) {
                take_up_to(source.prefix_.end);
                prefix_ = {chain_.tail(), chain_.tail()->last, source.prefix_.size};
            }
            take_up_to(at->last);
            if (at != theirs.lower_tail && at != theirs.upper_tail) continue;
            if (theirs.unread_pivot != nullptr) chain_.ensure_room(pool);  // for the pivot
            (at == theirs.lower_tail ? own.lower_tail : own.upper_tail) = chain_.tail();
            chain_.extend(pool);
        }
        suspected_ = source.suspected_;
        if (!splitting) return;
        start_sampling(pool, 0);
        pause_split(chain_, own);
        sweeping_ = source.sweeping_;
    }

    // Chores.

    bool is_busy() const noexcept { return chore_ != chore::none; }
    bool is_at(chore work) const noexcept { return chore_ == work; }

    void close_gaps(auto& pool, std::size_t& budget) {
        SIMD_QUICKHEAP_ASSERT(is_at(chore::closing_gaps));
        bookmark_ = chain_.close_gaps(pool, bookmark_, budget);
        if (bookmark_ == nullptr) chore_ = chore::none;
    }

    // Takes a spare block, to record the progress of a split that can pause. Keeping the record
    // there keeps the layer table small for the many queues that never need one.
    void start_sampling(auto& pool, std::size_t span) {
        SIMD_QUICKHEAP_ASSERT(!is_busy());
        bookmark_ = pool.acquire();
        write_record(chore::sampling, paused_sampling<T>{chain_.head(), 0, span, 0, {}});
    }

    paused_sampling<T>& sampling() noexcept { return record<paused_sampling<T>>(chore::sampling); }
    const paused_split<T>& split() const noexcept {
        return record<paused_split<T>>(chore::splitting);
    }

    void pause_split(const chain<T>& relinked, const paused_split<T>& progress) noexcept {
        SIMD_QUICKHEAP_ASSERT(has_record());
        chain_ = relinked;
        write_record(chore::splitting, progress);
    }

    // Ends a split: with the upper half if it is complete, and with all elements if it is undone.
    SIMD_QUICKHEAP_INLINE void end_split(auto& pool, const chain<T>& kept) noexcept {
        chain_ = kept;
        end_chore(pool);
    }

    // The sorted prefix.

    const sorted_prefix<T>& prefix() const noexcept { return prefix_; }
    void set_prefix(const sorted_prefix<T>& known) noexcept { prefix_ = known; }
    bool is_sorted() const noexcept { return prefix_.size == size() && !is_busy(); }
    void mark_sorted() noexcept { prefix_ = {chain_.tail(), chain_.tail()->last, size()}; }

    // Lengthens the prefix until the budget is spent. False if it meets elements out of order.
    bool extend_prefix(auto& compare, std::size_t& budget) {
        SIMD_QUICKHEAP_ASSERT(!is_busy());
        block<T>* at = prefix_.size != 0 ? prefix_.last_block : chain_.head();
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

    // How many splits in a row have left nearly everything here. Forgotten once the bucket has
    // doubled, since most elements are then new.
    unsigned lopsided_splits() const noexcept {
        return size() >> lopsided_digits_ > 1 ? 0 : lopsided_splits_;
    }

    void set_lopsided_splits(unsigned count) noexcept {
        lopsided_splits_ = static_cast<std::uint8_t>(count);
        if (count != 0) lopsided_digits_ = static_cast<std::uint8_t>(binary_digits(size()));
    }

    // Stale elements: see sieve.hpp.

    std::size_t suspected() const noexcept { return suspected_; }
    void suspect(std::size_t more) noexcept {
        suspected_ +=
            static_cast<std::uint32_t>(smaller<std::size_t>(more, UINT32_MAX - suspected_));
    }
    void acquit() noexcept { suspected_ = 0; }

    // The split that starts now drops stale elements as it reads them.
    void start_sweep() noexcept { acquit(), sweeping_ = true; }
    bool is_sweeping() const noexcept { return sweeping_; }

    // Returns the number of blocks in use.
    template <class Geometry>
    std::size_t check_invariant(const auto& audit) const {
        audit.that(!is_busy() || size() > Geometry::tuning.max_unsplit, "a short bucket is busy");
        const paused_split<T> paused = is_at(chore::splitting) ? split() : paused_split<T>{};
        std::size_t seen = 0, in_order = 0;
        const T* previous = nullptr;
        for (block<T>* at = chain_.head(); at != nullptr; at = at->next) {
            for (const T* each = at->first; each != at->last; previous = each++, ++seen) {
                in_order =
                    previous == nullptr || audit.in_order(*previous, *each) ? in_order + 1 : 1;
                audit.that(each + 1 != prefix_.end || in_order >= prefix_.size,
                           "a prefix is not sorted");
                if (seen >= paused.lower_size + paused.upper_size) continue;
                audit.that(seen < paused.lower_size ? audit.in_order(*each, paused.pivot())
                                                    : audit.in_order(paused.pivot(), *each),
                           "a paused split has an element in the wrong half");
            }
            audit.that(
                (at != paused.lower_tail || seen == paused.lower_size) &&
                    (at != paused.upper_tail || seen == paused.lower_size + paused.upper_size),
                "a paused split has miscounted its halves");
        }
        return chain_.check_invariant(audit, Geometry::block_slack, is_busy() ? max_gaps : 0) +
               has_record();
    }

    // In a paused split: the lower half's tail, both ends of the upper half, the first unread
    // block, and the last of the blocks that skipping a sorted prefix has filled.
    static constexpr std::size_t max_gaps = 5;

private:
    bool has_record() const noexcept { return chore_ >= chore::sampling; }

    template <class Record>
    Record& record([[maybe_unused]] chore work) const noexcept {
        SIMD_QUICKHEAP_ASSERT(is_at(work));
        return *std::launder(reinterpret_cast<Record*>(bookmark_->storage()));
    }

    template <class Record>
    void write_record(chore work, const Record& progress) noexcept {
        static_assert(sizeof(Record) <= line_bytes);
        ::new (static_cast<void*>(bookmark_->storage())) Record(progress);
        chore_ = work;
    }

    SIMD_QUICKHEAP_INLINE void end_chore(auto& pool) noexcept {
        if (has_record()) [[unlikely]] {
            pool.release(bookmark_);
        }
        chore_ = chore::none;
        sweeping_ = false;
    }

    chain<T> chain_;
    sorted_prefix<T> prefix_;
    std::uint32_t suspected_ = 0;  // an estimate of the stale elements
    std::uint8_t lopsided_splits_ = 0;
    std::uint8_t lopsided_digits_ = 0;  // of the size, in binary, at the last lopsided split
    chore chore_ = chore::none;
    bool sweeping_ = false;
    block<T>* bookmark_ = nullptr;  // the first block with a gap, or the block with the record
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
