// A layer's unsorted elements, and what is known of them. Equivalent elements lie in their pop
// order.
//
// Work on a long bucket is done in slices. Between two of them the bucket is busy: its chain may
// have gaps, but it holds all its elements, with ties in order, and takes pushes at its tail as
// ever.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "../base/plain.hpp"
#include "../order/before.hpp"
#include "../order/search.hpp"
#include "block_pool.hpp"
#include "chain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

enum class chore : std::uint8_t { none, closing_gaps, sampling, splitting };

// How far the walk to a pivot's samples has come.
template <class T>
struct open_sample {
    const block<T>* at;
    std::size_t skipped;  // the elements before that block
    std::size_t span;     // how many, from the start, the pivot is drawn from
    std::size_t places;   // those visited so far
    std::array<T*, 4> medians;
};

// The chain is the lower half so far, the upper half so far, and the unread rest.
template <class T>
struct open_split {
    block<T>* lower_tail;
    block<T>* upper_tail;
    std::size_t lower_size;
    std::size_t upper_size;
    T* unread_pivot;  // or null: then the pivot ends the lower half, and counts in its size

    T& pivot() const noexcept {
        return unread_pivot != nullptr ? *unread_pivot : lower_tail->last[-1];
    }
};

template <class T>
class bucket : public chain<T> {
    using base = chain<T>;

public:
    using base::head;
    using base::size;
    using base::tail;

    explicit bucket(const chain<T>& elements) noexcept : base(elements) {}

    bool is_busy() const noexcept { return chore_ != chore::none; }
    bool is_at(chore work) const noexcept { return chore_ == work; }

    // Precondition for these two: that is the chore.
    open_sample<T>& sample() const noexcept { return notes<open_sample<T>>(); }
    const open_split<T>& split() const noexcept { return notes<open_split<T>>(); }

    // Every split that may pause starts so. Precondition: not busy.
    template <class Pool>
    void start_sampling(Pool& pool, std::size_t span) {
        bookmark_ = pool.acquire();
        write_notes(chore::sampling, open_sample<T>{head(), 0, span, 0, {}});
    }

    // Precondition: it is sampling or splitting.
    void pause_split(const open_split<T>& progress) noexcept {
        write_notes(chore::splitting, progress);
    }

    void set_chain(const chain<T>& elements) noexcept { base::operator=(elements); }

    template <class Pool>
    SIMD_QUICKHEAP_INLINE void end_chore(Pool& pool) noexcept {
        if (has_notes()) [[unlikely]] {
            pool.release(bookmark_);
        }
        chore_ = chore::none;
    }

    // Precondition: that is the chore.
    template <class Pool>
    void go_on_closing(Pool& pool, std::size_t& budget) {
        bookmark_ = base::close_gaps(pool, bookmark_, budget);
        if (bookmark_ == nullptr) chore_ = chore::none;
    }

    // Gives up any chore, and closes all gaps from that block on.
    template <class Pool>
    void repair(Pool& pool, block<T>* from) {
        end_chore(pool);
        forget_sorted();
        std::size_t budget = unlimited;
        base::close_gaps(pool, from, budget);
    }

    template <class Pool>
    void discard(Pool& pool) noexcept {
        end_chore(pool);
        base::discard(pool);
    }

    // Appends a pivot and the bucket above it. The gap stays for later if more than `at_once` would
    // have to move. Precondition: neither is busy, and the tail has room for the pivot.
    template <class Pool>
    void join(Pool& pool, T& pivot, const bucket& upper, std::size_t at_once) {
        const bool sorted = known_sorted() && upper.known_sorted();
        block<T>* const seam = tail();
        bad_splits_ = larger(bad_splits_, upper.bad_splits_);
        bad_size_digits_ = larger(bad_size_digits_, upper.bad_size_digits_);
        detail::on_failure([&] { base::append(pool, std::move(pivot)); },
                           [&] { base::splice(upper); });
        base::splice(upper);
        if (upper.size() <= at_once) {
            repair(pool, seam);
            if (sorted) mark_sorted();
        } else {
            forget_sorted();
            chore_ = chore::closing_gaps;
            bookmark_ = seam;
        }
    }

    // Copies const Elements, or moves others, with the sorted mark and an open split. Precondition:
    // this one is new.
    template <class Element, class Pool>
    void fill_from(Pool& pool, const bucket& source) {
        const bool splitting = source.is_at(chore::splitting);
        const open_split<T> theirs = splitting ? source.split() : open_split<T>{};
        open_split<T> own = theirs;
        for (block<T>* at = source.head(); at != nullptr; at = at->next) {
            T* from = at->first;
            const auto take_up_to = [&](T* end) {
                base::append_run(pool, static_cast<Element*>(from), detail::length(from, end));
                from = end;
            };
            if (at->holds(theirs.unread_pivot)) {
                take_up_to(theirs.unread_pivot + 1);
                own.unread_pivot = tail()->last - 1;
            }
            if (at == source.sorted_block_) {
                take_up_to(source.sorted_end_);
                mark(tail(), tail()->last, source.sorted_);
            }
            take_up_to(at->last);
            if (at != theirs.lower_tail && at != theirs.upper_tail) continue;
            // The pivot will need a slot.
            if (theirs.unread_pivot != nullptr && tail()->room() == 0) base::extend(pool);
            (at == theirs.lower_tail ? own.lower_tail : own.upper_tail) = tail();
            base::extend(pool);
        }
        if (!splitting) return;
        start_sampling(pool, 0);
        pause_split(own);
    }

    // How many splits in a row have left nearly everything here, unless it has doubled since.
    unsigned bad_splits() const noexcept {
        return size() >> bad_size_digits_ > 1 ? 0 : bad_splits_;
    }

    void set_bad_splits(unsigned count) noexcept {
        bad_splits_ = static_cast<std::uint8_t>(smaller(count, 2U));
        if (count != 0) bad_size_digits_ = static_cast<std::uint8_t>(binary_digits(size()));
    }

    // The elements from the start on that are known to lie in pop order, as spills, rising keys and
    // equal keys leave them. Once an open split has passed its pivot, from the upper half's start.
    std::size_t sorted_count() const noexcept { return sorted_; }
    block<T>* sorted_block() const noexcept { return sorted_block_; }
    T* sorted_end() const noexcept { return sorted_end_; }
    bool known_sorted() const noexcept { return sorted_ == size(); }

    void mark_sorted() noexcept { mark(tail(), tail()->last, size()); }
    void forget_sorted() noexcept { mark(nullptr, nullptr, 0); }

    void mark(block<T>* at, T* end, std::size_t count) noexcept {
        sorted_block_ = at;
        sorted_end_ = end;
        sorted_ = count;
    }

    // Moves the sorted mark on until the budget is spent. False if it meets elements out of order.
    // Precondition: not busy.
    template <class Compare>
    bool check_sorted(Compare& compare, std::size_t& budget) {
        block<T>* at = sorted_ != 0 ? sorted_block_ : head();
        T* from = sorted_ != 0 ? sorted_end_ : at->first;
        while (budget != 0 && !known_sorted()) {
            if (from == at->last) {
                if (detail::before(compare, *at->next->first, from[-1])) return false;
                at = at->next;
                from = at->first;
            }
            const std::size_t count = smaller(budget, detail::length(from, at->last));
            if (!detail::ascends(compare, from - (from != at->first), from + count)) return false;
            mark(at, from += count, sorted_ + count);
            budget -= count;
        }
        return true;
    }

    // These two keep a sorted bucket so.

    template <class Pool>
    void prepend_run(Pool& pool, T* first, std::size_t count) {
        base::prepend_run(pool, first, count);
        sorted_ += count;
    }

    template <class Pool>
    void drop_first(Pool& pool, std::size_t count) noexcept {
        base::drop_first(pool, count);
        sorted_ -= count;
        if (sorted_ == 0) forget_sorted();
    }

private:
    friend inspector;

    // They lie in a spare block, which keeps the table small for the many queues that need none.
    bool has_notes() const noexcept { return chore_ >= chore::sampling; }

    template <class Notes>
    Notes& notes() const noexcept {
        return *std::launder(reinterpret_cast<Notes*>(bookmark_->storage()));
    }

    template <class Notes>
    void write_notes(chore work, const Notes& progress) noexcept {
        static_assert(sizeof(Notes) <= line_bytes);
        ::new (static_cast<void*>(bookmark_->storage())) Notes(progress);
        chore_ = work;
    }

    block<T>* sorted_block_ = nullptr;
    T* sorted_end_ = nullptr;
    std::size_t sorted_ = 0;
    std::uint8_t bad_splits_ = 0;
    std::uint8_t bad_size_digits_ = 0;
    chore chore_ = chore::none;
    // The first block with a gap, or the one that holds the notes.
    block<T>* bookmark_ = nullptr;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
