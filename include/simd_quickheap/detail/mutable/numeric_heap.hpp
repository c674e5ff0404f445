// The keys of a changing queue whose order is wholly numeric. A key is read once, when it is set,
// and ordered by its sort keys alone. So ordering never touches a key or what it points to.
//
// The ids lie in a winner_tree while they are few, and in a versioned_heap otherwise. Moving takes
// as long as many changes, so a tree that has grown large is left only once it is full or its log
// is. The ids return at half the size at which they can leave, so a size that wavers causes no
// moves to and fro. Only set() changes the form, since that may allocate.
//
// Invariant: one of the two forms is empty, and the other holds exactly the ids with a key.
#pragma once

#include "versioned_heap.hpp"
#include "winner_tree.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key, class Compare>
concept numeric_order = key_traits<Key, Compare>::is_numeric;

// changing_heap.hpp says what each member does.
template <class Key, class Compare, class Label, class Allocator, class Traits>
class numeric_heap {
    using keys = key_traits<Key, Compare>;
    // An integer, or an array of them if the order's fields take more than 64 bits.
    using sort_key = std::conditional_t<keys::levels == 1, typename keys::sort_key_type,
                                        std::array<std::int64_t, keys::levels>>;
    // Neither form knows the key's type, so all keys of one width share their code.
    using byte_allocator = rebound<std::byte, Allocator>;
    using small_type = winner_tree<sort_key, byte_allocator, Traits>;
    using large_type = versioned_heap<sort_key, byte_allocator, Traits>;

    // Whether the numbers lie in the key itself, where nobody can change them. Otherwise each slot
    // records them.
    static constexpr bool can_read_again = keys::in_words;
    struct nothing {};

public:
    struct cursor {
        const std::uint32_t* id = nullptr;
        const_iterator<typename large_type::entry> entry;  // in the large form
        std::uint32_t position = 0;                        // in the small form
    };

    explicit numeric_heap(const Allocator& allocator) noexcept
        : table(allocator),
          small_(byte_allocator(allocator), table.queued()),
          large_(byte_allocator(allocator), table.queued()) {}

    const std::uint32_t& top() const noexcept { return is_small() ? small_.top() : large_.top(); }
    std::span<const std::uint32_t> upcoming() const noexcept {
        return is_small() ? std::span(&top(), 1) : large_.upcoming();
    }
    cursor begin() const noexcept { return {&top(), large_.begin(), small_.oldest()}; }

    const std::uint32_t* next_id(cursor& at) const noexcept {
        return is_small() ? small_.next_id(at.position) : large_.next_id(at.entry);
    }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, std::uint32_t id, Key& key) const {
        return can_read_again ? detail::before(compare, key, table.key(id))
                              : read(key) < sort_key_of(id);
    }

    SIMD_QUICKHEAP_INLINE void set(Compare& /*compare*/, std::uint32_t id, Key& key) {
        const sort_key numbers = read(key);
        if (is_small() ? !small_.has_room(!table.holds(id)) : large_.is_due_before_set())
            [[unlikely]] {
            prepare_and_set(id, numbers);
        } else {
            set_at_once(id, numbers);
        }
        if constexpr (!can_read_again) table.record(id) = numbers;
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& /*compare*/, std::uint32_t id) noexcept {
        is_small() ? small_.template erase<false>(id) : erase_from_large(id);
    }

    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& /*compare*/, Make make) -> decltype(make()) {
        auto departing = make();
        is_small() ? small_.template erase<true>(small_.top()) : large_.pop();
        return departing;
    }

    void erase_if(Compare& /*compare*/, auto& predicate, auto& has_left) {
        if (!is_small()) return large_.erase_if(predicate, has_left);
        small_.for_each([&](std::uint32_t id, sort_key /*key*/) {
            if (predicate(id)) small_.template erase<false>(id), has_left(id);
        });
    }

    SIMD_QUICKHEAP_INLINE void clear(auto has_left) noexcept {
        if (is_small()) return small_.clear(has_left);
        large_.for_each([&](std::uint32_t id, sort_key /*key*/) { has_left(id); });
        large_.clear();
    }

    void reserve(std::size_t count) {
        small_.reserve(count + 1);  // a queue that becomes small again gets a spare leaf
        if (count > steady_size || !is_small()) large_.reserve(count);
    }

    void fill_from(const numeric_heap& source) {
        source.is_small() ? small_.rebuild(source.small_, table.count())
                          : large_.fill_from(source.large_);
    }

    void fit_to(Compare& /*compare*/, const numeric_heap& source) { fill_from(source); }

    key_table<Key, std::conditional_t<can_read_again, nothing, sort_key>, Label, Allocator> table;

private:
    friend inspector;

    static constexpr std::size_t steady_size = small_type::max_size / 2;

    bool is_small() const noexcept { return large_.empty(); }

    SIMD_QUICKHEAP_INLINE static sort_key read(Key& key) {
        return [&]<std::size_t... Level>(std::index_sequence<Level...>)
                   SIMD_QUICKHEAP_INLINE_LAMBDA {
                       return sort_key{keys::template sort_key<Level>(key)...};
                   }(std::make_index_sequence<keys::levels>());
    }

    sort_key sort_key_of(std::uint32_t id) const noexcept {
        if constexpr (can_read_again) {
            return read(table.key(id));
        } else {
            return table.record(id);
        }
    }

    // The key of the entry that a change of this id makes stale, if any. The top's leaves at once.
    std::optional<sort_key> stale_sample(std::uint32_t id) const noexcept {
        if (!table.holds(id) || id == large_.top()) return std::nullopt;
        return sort_key_of(id);
    }

    SIMD_QUICKHEAP_NOINLINE void erase_from_large(std::uint32_t id) noexcept {
        large_.erase(id, [&] { return stale_sample(id); });
    }

    SIMD_QUICKHEAP_INLINE void set_at_once(std::uint32_t id, sort_key key) noexcept {
        is_small() ? small_.set(id, key) : large_.set(id, key);
    }

    SIMD_QUICKHEAP_NOINLINE void prepare_and_set(std::uint32_t id, sort_key key) {
        const std::size_t count = table.count() + (table.holds(id) ? 0 : 1);
        const bool is_steady = small_.is_log_full() && !small_.is_rising();
        if (is_small() && count <= (is_steady ? steady_size : small_type::max_size)) {
            small_.rebuild(small_, count);
        } else if (is_small()) {
            Traits::took("to_large_form");
            large_.fill_from(small_), small_.close();
        } else if (2 * table.count() <= steady_size && large_.entries() <= Traits::tuning::slice) {
            Traits::took("to_small_form");
            small_.rebuild(large_, count), large_.clear();
        }
        if (!is_small()) large_.prepare_sets(stale_sample(id));
        set_at_once(id, key);
    }

    small_type small_;
    large_type large_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
