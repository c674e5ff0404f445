// The small form of a changing queue: an unsorted array of ids, with nothing stale in it.
//
// A change overwrites or appends one row. When the top leaves, the last row moves into its place,
// and a scan finds the next top. Each row has a ticket, which breaks ties:
//
//     ticket = (the number of the change that set the key) << position_bits | (the row's position)
//
// Invariant: the tag in each queued id's slot is its position plus one, and `top_` is the row that
// pops first.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "../base/memory.hpp"
#include "../base/path.hpp"
#include "../kernel/select.hpp"
#include "key_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Borrows its owner's allocator and key table, so the owner must call reset() at the end. Every
// call that can throw does so before it changes what the queue holds.
template <class Key, class Compare, class Allocator, class Traits>
class small_form {
    using table_type = key_table<Key, Allocator>;
    using kernel_type = kernel_for<stamped<Key>, Compare, Traits>;

public:
    // Keys that are costly to copy or compare gain only while they are very few.
    static constexpr std::size_t max_size() noexcept {
        constexpr std::size_t of_plain_keys = std::size_t{1} << position_bits, of_others = 16;
        return smaller(plain<Key> ? of_plain_keys : of_others, 4 * Traits::tuning.max_front);
    }

    // How many rows a scan reads in the time that the large form takes longer for one change. Up to
    // this size, the small form is faster whatever the calls are.
    static std::size_t break_even() noexcept {
        constexpr std::size_t narrow_lanes = 96, wide_lanes = 32, scalar_steps = 16,
                              costly_steps = 8;
        if (!cheap_to_compare<Key, Compare>) return smaller(costly_steps, max_size() / 2);
        const bool on_vectors = has_ranks() && kernel_type::active() != isa::scalar;
        const bool is_narrow = sizeof(typename kernel_type::rank_type) == sizeof(std::int32_t);
        return smaller(!on_vectors ? scalar_steps
                       : is_narrow ? narrow_lanes
                                   : wide_lanes,
                       max_size() / 2);
    }

    std::size_t size() const noexcept { return size_; }
    const std::uint32_t& id_at(std::size_t position) const noexcept { return ids_[position]; }

    const std::uint32_t& top() const noexcept {
        SIMD_QUICKHEAP_ASSERT(size_ != 0);
        return ids_[top_];
    }

    // Walks the top, and then the other rows in the order of their tickets. Ends with size().
    std::size_t position_after(std::size_t position) const noexcept {
        const std::int32_t passed = position == top_ ? -1 : tickets_[position];
        const std::int32_t of_top = tickets_[top_];
        std::int32_t next = INT32_MAX;
        for (std::size_t row = 0; row != size_; ++row) {
            const std::int32_t each = tickets_[row];
            next = smaller(next, ((each > passed) & (each != of_top)) ? each : INT32_MAX);
        }
        return next == INT32_MAX ? size_ : position_in(next);
    }

    // Calls visit(position) for each row, in the order in which their keys were set.
    void for_each_by_age(auto visit) const {
        std::array<std::int32_t, 2 * max_size()> buffers;
        const std::int32_t* const sorted =
            sort_tickets(buffers.data(), buffers.data() + max_size());
        for (std::size_t i = 0; i != size_; ++i) visit(position_in(sorted[i]));
    }

    // Whether set() may be called. If not, ask is_too_slow() and try_make_room().
    bool has_room() const noexcept { return size_ < size_limit_ && next_ticket_ < last_ticket; }

    // False if the queue has outgrown this form.
    bool try_make_room(const Allocator& allocator) {
        if (next_ticket_ >= last_ticket) {
            Traits::took(path::renumber_tickets);
            next_ticket_ = ticket_at_scan_ = 0;
            for_each_by_age(
                [&](std::size_t position) { tickets_[position] = take_ticket(position); });
        }
        reserve(allocator, size_ + 1);
        size_limit_ = capacity_;
        return has_room();
    }

    // Moves from the key.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, const Allocator& allocator, table_type& table,
                                   std::uint32_t id, Key& key) {
        SIMD_QUICKHEAP_ASSERT(has_room());
        // No branch on whether the id is queued, or the key is the new top: neither is predictable.
        const std::ptrdiff_t old_position = std::ptrdiff_t{table.tag(id)} - 1;
        const std::size_t position = static_cast<std::size_t>(if_less(
            old_position, std::ptrdiff_t{0}, static_cast<std::ptrdiff_t>(size_), old_position));
        const std::size_t top = top_;
        table.with_own_key(allocator, key, [&](Key& own) SIMD_QUICKHEAP_INLINE_LAMBDA {
            if constexpr (has_ranks()) {
                const auto rank = key_traits<Key, Compare>::rank(own);
                table.store(allocator, id, own, tag_for(position));
                ranks()[position] = rank;
                write_row(position, id);
                top_ = if_less<std::int64_t>(rank, top_rank_, position, top);
                top_rank_ = smaller<std::int64_t>(rank, top_rank_);
                if (static_cast<std::size_t>(old_position) == top) [[unlikely]] {
                    rescan_ranks();
                }
            } else {
                const std::size_t rival = position == top ? scan_keys_but_top(compare, table) : top;
                const bool leads =
                    rival == size_ || detail::before(compare, own, table.key(ids_[rival]));
                table.store(allocator, id, own, tag_for(position));
                write_row(position, id);
                top_ = if_less(0, int{leads}, position, rival);
            }
        });
    }

    // Call before removing the top, since this is the part that can throw. Pass on its result.
    SIMD_QUICKHEAP_INLINE std::size_t prepare_pop([[maybe_unused]] Compare& compare,
                                                  [[maybe_unused]] const table_type& table) {
        if constexpr (has_ranks()) {
            return 0;
        } else {
            return scan_keys_but_top(compare, table);
        }
    }

    SIMD_QUICKHEAP_INLINE void drop_top(const Allocator& allocator, table_type& table,
                                        std::size_t prepared) noexcept {
        const std::size_t position = top_;
        remove_row(allocator, table, position);
        if constexpr (has_ranks()) {
            size_ != 0 ? scan_ranks() : clear();
        } else {
            top_ = prepared >= size_ ? position : prepared;
        }
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, const Allocator& allocator,
                                     table_type& table, std::uint32_t id) {
        const std::size_t position = static_cast<std::size_t>(table.tag(id)) - 1;
        if (position == top_) return drop_top(allocator, table, prepare_pop(compare, table));
        remove_row(allocator, table, position);
        top_ = if_less(static_cast<std::ptrdiff_t>(top_), static_cast<std::ptrdiff_t>(size_), top_,
                       position);
    }

    // Whether scans have cost more, beyond what the changes saved, than moving to the large form.
    bool is_too_slow() const noexcept { return plain<Key> && debt_ > 0; }

    // Replaces the rows by the ids that `for_each_id` gives its argument, in an order that starts
    // with the top and keeps ties. Needs the capacity for them.
    void assign(table_type& table, auto for_each_id) {
        SIMD_QUICKHEAP_ASSERT(size_ == 0);
        clear();
        const auto add_row = [&](std::uint32_t id) {
            if constexpr (has_ranks())
                ranks()[size_] = key_traits<Key, Compare>::rank(table.key(id));
            write_row(size_, id);
        };
        detail::on_failure([&] { for_each_id(add_row); }, [&] { clear(); });
        for (std::size_t row = 0; row != size_; ++row) table.retag(ids_[row], tag_for(row));
        if constexpr (has_ranks()) top_rank_ = ranks()[0];
    }

    // Forgets all rows, and leaves the table as it is.
    void clear() noexcept {
        size_ = top_ = 0;
        top_rank_ = INT64_MAX;
        next_ticket_ = ticket_at_scan_ = 0;
        debt_ = INT32_MIN / 2;
    }

    void reserve(const Allocator& allocator, std::size_t count) {
        if (count <= capacity_ || capacity_ == max_size()) return;
        set_capacity(allocator,
                     smaller(larger(round_up(count, least_capacity), 2 * capacity_), max_size()),
                     *this);
    }

    void shrink_to_fit(const Allocator& allocator) {
        if (size_ != capacity_) set_capacity(allocator, size_, *this);
    }

    void fill_from(const Allocator& allocator, const small_form& source) {
        set_capacity(allocator, source.size_, source);
    }

    void reset(const Allocator& allocator) noexcept {
        if (ids_ != nullptr) memory(allocator).deallocate(ids_);
        *this = {};
    }

    void check_invariant(const auto& audit, const table_type& table) const {
        audit.that(size_ <= capacity_ && (top_ < size_ || top_ == 0), "the small form overflows");
        for (std::size_t row = 0; row != size_; ++row) {
            Key& key = table.key(ids_[row]);
            audit.that(table.tag(ids_[row]) == tag_for(row) && position_in(tickets_[row]) == row &&
                           tickets_[row] < next_ticket_,
                       "a row's tag or ticket is wrong");
            audit.that(tickets_[row] < tickets_[top_] ? !audit.in_order(key, table.key(top()))
                                                      : audit.in_order(table.key(top()), key),
                       "a row pops before the top");
            if constexpr (has_ranks()) {
                audit.that(ranks()[row] == key_traits<Key, Compare>::rank(key),
                           "a row's rank is wrong");
            }
        }
    }

private:
    static constexpr int position_bits = 9;
    static constexpr std::int32_t ticket_step = 1 << position_bits;
    static constexpr std::int32_t last_ticket =
        smaller(Traits::tuning.max_stamp, INT32_MAX / ticket_step - 1) * ticket_step;
    // Makes each array a whole number of vectors.
    static constexpr std::size_t least_capacity = 16;
    // Moving a row to the large form takes about as long as this many changes there.
    static constexpr std::int32_t changes_per_move = 2;

    // Whether ranks tell the whole order. If so, each row has one, and scans never call Compare.
    static constexpr bool has_ranks() noexcept {
        return key_traits<Key, Compare>::reach == rank_reach::whole;
    }

    static auto memory(const Allocator& allocator) noexcept {
        using words =
            typename std::allocator_traits<Allocator>::template rebind_alloc<std::int32_t>;
        return element_memory<std::int32_t, words>(words(allocator));
    }

    auto* ranks() const noexcept { return static_cast<typename kernel_type::rank_type*>(ranks_); }

    static std::int32_t tag_for(std::size_t position) noexcept {
        return static_cast<std::int32_t>(position) + 1;
    }
    static std::size_t position_in(std::int32_t ticket) noexcept {
        return static_cast<std::size_t>(ticket & (ticket_step - 1));
    }

    SIMD_QUICKHEAP_INLINE std::int32_t take_ticket(std::size_t position) noexcept {
        return std::exchange(next_ticket_, next_ticket_ + ticket_step) +
               static_cast<std::int32_t>(position);
    }

    SIMD_QUICKHEAP_INLINE void write_row(std::size_t position, std::uint32_t id) noexcept {
        size_ = larger(size_, position + 1);
        tickets_[position] = take_ticket(position);
        ids_[position] = id;
    }

    // Moves the last row into the hole.
    SIMD_QUICKHEAP_INLINE void remove_row(const Allocator& allocator, table_type& table,
                                          std::size_t position) noexcept {
        SIMD_QUICKHEAP_ASSERT(position < size_);
        const std::uint32_t id = ids_[position];
        const std::size_t last = --size_;
        if constexpr (has_ranks()) ranks()[position] = ranks()[last];
        tickets_[position] = tickets_[last] - static_cast<std::int32_t>(last - position);
        table.retag(ids_[position] = ids_[last], tag_for(position));
        table.vacate(allocator, id);
    }

    // The changes since the last scan earn credit, but only up to the cost of moving to the large
    // form. So that move comes once scans have wasted as much time as it takes.
    SIMD_QUICKHEAP_NOINLINE void charge_scan() noexcept {
        const auto rows = static_cast<std::int32_t>(size_);
        const auto allowance = static_cast<std::int32_t>(break_even());
        const std::int32_t changes =
            (next_ticket_ - std::exchange(ticket_at_scan_, next_ticket_)) >> position_bits;
        debt_ = larger(smaller(debt_, 0) + rows - allowance * larger(changes, 1),
                       -changes_per_move * allowance * rows);
        if (is_too_slow()) size_limit_ = 0;
    }

    SIMD_QUICKHEAP_INLINE void scan_ranks() noexcept {
        if (size_ > break_even()) charge_scan();
        top_ = position_in(kernel_type::least_ticket(ranks(), tickets_, size_));
        top_rank_ = ranks()[top_];
    }

    SIMD_QUICKHEAP_NOINLINE void rescan_ranks() noexcept { scan_ranks(); }

    // The row that pops second, or size() if there is none.
    SIMD_QUICKHEAP_NOINLINE std::size_t scan_keys_but_top(Compare& compare,
                                                          const table_type& table) {
        if (size_ <= 1) return size_;
        if (size_ > break_even()) charge_scan();
        std::size_t best = top_ == 0 ? 1 : 0;
        for (std::size_t i = 1; i + 1 != size_; ++i) {
            const std::size_t row = i + (i >= top_ ? 1 : 0);
            // The newer of two rows wins only if its key pops strictly earlier.
            const std::size_t newer = if_less(tickets_[best], tickets_[row], row, best);
            const std::size_t older = newer ^ row ^ best;
            const bool overtakes =
                detail::before(compare, table.key(ids_[newer]), table.key(ids_[older]));
            best = if_less(0, int{overtakes}, newer, older);
        }
        return best;
    }

    // A radix sort by the numbers of the changes. Returns the buffer that holds the result.
    SIMD_QUICKHEAP_NOINLINE const std::int32_t* sort_tickets(std::int32_t* from,
                                                             std::int32_t* to) const noexcept {
        constexpr int digit_bits = 6;
        std::int32_t differing = 0;
        for (std::size_t row = 0; row != size_; ++row)
            differing |= (from[row] = tickets_[row]) ^ tickets_[0];
        for (int shift = position_bits; shift < 31 && differing >> shift != 0;
             shift += digit_bits) {
            const auto digit = [&](std::size_t i) {
                return static_cast<std::size_t>(from[i] >> shift & ((1 << digit_bits) - 1));
            };
            std::array<std::uint16_t, (1U << digit_bits) + 1> starts{};
            for (std::size_t i = 0; i != size_; ++i) ++starts[digit(i) + 1];
            for (std::size_t d = 1; d != starts.size(); ++d) starts[d] += starts[d - 1];
            for (std::size_t i = 0; i != size_; ++i) to[starts[digit(i)]++] = from[i];
            std::swap(from, to);
        }
        return from;
    }

    // The ids, the tickets and the ranks share one allocation. The last two start with padding that
    // never wins a scan.
    SIMD_QUICKHEAP_NOINLINE void set_capacity(const Allocator& allocator, std::size_t capacity,
                                              const small_form& source) {
        using rank_type = typename kernel_type::rank_type;
        small_form fresh;
        if (capacity != 0) {
            const std::size_t padded = round_up(capacity, least_capacity) + ticket_padding;
            const std::size_t ranks_at = (2 * padded - ticket_padding) * sizeof(std::int32_t);
            std::byte* const start = memory(allocator).allocate(
                ranks_at + (has_ranks() ? padded * sizeof(rank_type) : 0));
            fresh = source;
            fresh.capacity_ = capacity;
            fresh.size_limit_ = 0;
            fresh.ids_ = reinterpret_cast<std::uint32_t*>(start);
            fresh.tickets_ = reinterpret_cast<std::int32_t*>(start) + padded;
            for (std::size_t i = 1; i <= ticket_padding; ++i) *(fresh.tickets_ - i) = INT32_MAX;
            if constexpr (has_ranks()) {
                auto* const padding = reinterpret_cast<rank_type*>(start + ranks_at);
                for (std::size_t i = 0; i < ticket_padding; ++i)
                    padding[i] = greatest_rank<rank_type>;
                fresh.ranks_ = padding + ticket_padding;
            }
            for (std::size_t row = 0; row != source.size_; ++row) {
                fresh.ids_[row] = source.ids_[row];
                fresh.tickets_[row] = source.tickets_[row];
                if constexpr (has_ranks()) fresh.ranks()[row] = source.ranks()[row];
            }
        }
        reset(allocator);
        *this = fresh;
    }

    std::uint32_t* ids_ = nullptr;
    std::int32_t* tickets_ = nullptr;
    void* ranks_ = nullptr;  // their type is not known while the key's is incomplete
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
    std::size_t size_limit_ =
        0;  // the capacity, or 0 to send the next set() through try_make_room()
    std::size_t top_ = 0;
    std::int64_t top_rank_ = INT64_MAX;  // a copy, which saves set() a load that waits for top_
    std::int32_t next_ticket_ = 0;
    std::int32_t ticket_at_scan_ = 0;
    std::int32_t debt_ = INT32_MIN / 2;  // in rows scanned; a credit while it is negative
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
