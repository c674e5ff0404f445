// The layers' pivots, the pivots' sort keys and the buckets, as three arrays in one allocation.
//
// Layer 0 is the highest, and pops last. The table owns all elements and blocks of its layers.
//
// Invariant: each bucket's elements pop after its pivot and before the pivot above. The sort keys
// are the pivots', padded with the least sort key. The arrays have room for `limit_` layers.
#pragma once

#include "bucket.hpp"
#include "schedule.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A queue that leaves replaced elements in the layers gives the table a Sweeper to drop them: see
// mutable/sweeper.hpp. This stand-in for all other queues does nothing.
struct no_sweeper {
    static void note_spill(const auto&... /*bucket_and_range*/) noexcept {}
    static void note_partition(const auto&... /*halves*/) noexcept {}
    static void note_merge(const auto&... /*buckets_and_pivot*/) noexcept {}
    static void adjust(const auto&... /*load_and_bucket*/) noexcept {}
    static bool try_sweep(const auto&... /*layers_bucket_and_budget*/) noexcept { return false; }
};

template <class T, class Compare, class Allocator, class Kernel, class Sweeper>
class layer_table {
    using geometry = typename Kernel::geometry;
    using keys = typename geometry::keys;
    using tuning = tuning_for<Kernel>;

public:
    using pool_type = block_pool<T, Allocator, Kernel>;
    using sort_key_type = typename geometry::sort_key_type;

    explicit layer_table(const Allocator& allocator) noexcept : pool_(allocator) {}
    layer_table(const layer_table&) = delete;
    layer_table& operator=(const layer_table&) = delete;
    ~layer_table() {
        // Plain elements need no destruction, and the pool frees whole slabs.
        if constexpr (!plain<T>) clear();
        if (sort_keys_ != nullptr) memory().deallocate(sort_keys_);
    }

    pool_type& pool() noexcept { return pool_; }
    element_memory<T, Allocator>& memory() noexcept { return pool_.memory(); }
    Sweeper& sweeper() noexcept { return sweeper_; }

    // Looking.

    std::size_t count() const noexcept { return count_; }
    pivot_view<T, sort_key_type> pivots() const noexcept { return {pivots_, sort_keys_, count_}; }
    T& pivot_of(std::size_t layer) const noexcept { return pivots_[layer]; }
    T& lowest_pivot() const noexcept { return pivots_[count_ - 1]; }
    bucket<T>& bucket_of(std::size_t layer) const noexcept {
        SIMD_QUICKHEAP_ASSERT(layer < count_);
        return buckets_[layer];
    }
    bucket<T>& lowest() const noexcept { return bucket_of(count_ - 1); }

    bool owns(const T* element) const noexcept {
        return detail::lies_within(element, pivots_, count_ * sizeof(T)) || pool_.owns(element);
    }

    std::size_t count_elements() const noexcept {
        std::size_t total = count_;
        for (std::size_t layer = 0; layer < count_; ++layer) total += buckets_[layer].size();
        return total;
    }

    layer_load load_of(std::size_t layer) const noexcept {
        const bucket<T>& each = buckets_[layer];
        // choose_pivot() says how much of a sorted prefix a partition reads.
        const std::size_t unsorted = each.size() - each.prefix().size;
        layer_load load{each.size() + 1,
                        smaller(each.size(), 2 * unsorted + tuning::least_skipped(each.size())),
                        each.is_busy()};
        sweeper_.adjust(load, each);
        return load;
    }

    // Pushing. Precondition: there is a layer.

    SIMD_QUICKHEAP_INLINE bool precedes_pivots(Compare& compare, T& element) {
        // A float is compared faster than its sort key is made.
        if constexpr (!geometry::has_sort_key || (keys::one_float && keys::in_place)) {
            return detail::before(compare, element, lowest_pivot());
        } else {
            const sort_key_type own = keys::sort_key(element), lowest = sort_keys_[count_ - 1];
            if constexpr (keys::reach == sort_key_reach::leading) {
                if (own == lowest) return wins_tie<passed<T>>(compare, detail::pass(element));
            }
            return own < lowest;
        }
    }

    // Finds the element's layer by a pivot scan, and moves from the element.
    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element) {
        // A sort key can be less than the lowest pivot's if the key has changed since it was
        // compared, or is a denormal that the CPU took for zero.
        const sort_key_type own = larger(keys::sort_key(element), sort_keys_[count_ - 1]);
        bucket_of(count_ == 1 ? 0 : Kernel::count_later_pivots(compare, element, own, pivots()))
            .append(pool_, element);
    }

    // Adding and removing layers.

    // Whether a layer may be added without make_room().
    bool has_room() const noexcept { return count_ < limit_; }

    // Merges layers, which renumbers them. `entering` more elements are about to enter the table.
    SIMD_QUICKHEAP_RARE void make_room(std::size_t entering) {
        const std::size_t total = count_elements() + entering;
        most_held_ = larger(most_held_, total);
        const std::size_t most = rule().most_layers(total, most_held_);
        rule().merge_layers(
            count_, most,
            [&](std::size_t layer) {
                return layer_load{buckets_[layer].size() + 1, 0, buckets_[layer].is_busy()};
            },
            [&](std::size_t layer) { merge_downwards(layer, true); });
        pool_.note_buckets(count_);
        const std::size_t limit = smaller(count_ + tuning::layer_step, most);
        reserve_layers(limit);
        limit_ = limit;
    }

    // Adds a lowest layer with an empty bucket. Copies a const pivot, and moves from any other.
    template <class Element>
    void add_lowest(Element& pivot, sort_key_type sort_key) {
        block<T>* const only = pool_.acquire();
        detail::on_failure([&] { memory().construct(spare_pivot(), detail::copy_or_move(pivot)); },
                           [&] { pool_.release(only); });
        push_row(block_list<T>(only), sort_key);
    }

    // Raw memory for the pivot of a partition.
    T* spare_pivot() const noexcept {
        SIMD_QUICKHEAP_ASSERT(count_ < capacity_);
        return pivots_ + count_;
    }

    // Ends a partition of the layer, which keeps the upper half and gets the spare pivot. The lower
    // half becomes the next layer down, with the old pivot.
    void add_below(std::size_t layer, const block_list<T>& lower_half, sort_key_type sort_key) {
        push_row(lower_half, sort_key);
        for (std::size_t at = count_ - 1; at != layer + 1; --at)
            std::swap(buckets_[at], buckets_[at - 1]);
        temporary<T, element_memory<T, Allocator>> held(memory(), std::move(lowest_pivot()));
        for (std::size_t at = count_ - 1; at != layer; --at)
            replace_pivot(at, pivots_[at - 1], sort_keys_[at - 1]);
        replace_pivot(layer, held.get(), sort_key);

        bucket<T>& upper = buckets_[layer];
        bucket<T>& lower = buckets_[layer + 1];
        // Skipping a sorted prefix makes a good pivot look bad.
        const lopsided_streak streak = detail::exchange(upper.streak(), {});
        if (upper.prefix().size == 0) {
            lower.streak() = streak.after<tuning>(lower.size(), upper.size());
            upper.streak() = streak.after<tuning>(upper.size(), lower.size());
        }
        sweeper_.note_partition(lower, upper);
    }

    void replace_pivot(std::size_t layer, T& pivot, sort_key_type sort_key) {
        memory().assign(pivots_ + layer, pivot);
        sort_keys_[layer] = sort_key;
    }

    // Merges the layer into the one below. Its pivot becomes an ordinary element, or is destroyed.
    SIMD_QUICKHEAP_RARE void merge_downwards(std::size_t layer, bool keep_pivot) {
        sweeper_.note_merge(buckets_[layer + 1], pivots_[layer], buckets_[layer]);
        for (bucket<T>* each = buckets_ + layer; each != buckets_ + layer + 2; ++each) {
            if (each->is_busy()) each->compact(pool_);
        }
        if (keep_pivot) buckets_[layer + 1].open_tail(pool_);  // so that merge() cannot throw
        const bucket<T> upper = buckets_[layer];
        for (std::size_t i = layer + 1; i < count_; ++i) {
            buckets_[i - 1] = buckets_[i];
            sort_keys_[i - 1] = sort_keys_[i];
        }
        sort_keys_[--count_] = least_sort_key<sort_key_type>;
        detail::and_finally(
            [&] {
                buckets_[layer].merge(pool_, keep_pivot ? pivots_ + layer : nullptr, upper,
                                      keep_pivot ? tuning::short_bucket : unlimited);
                for (std::size_t i = layer; i < count_; ++i)
                    memory().assign(pivots_ + i, pivots_[i + 1]);
            },
            [&] { memory().destroy(pivots_ + count_); });
    }

    void discard_lowest() noexcept {
        lowest().discard(pool_);
        sort_keys_[--count_] = least_sort_key<sort_key_type>;
        memory().destroy(pivots_ + count_);
    }

    void clear() noexcept {
        while (count_ != 0) discard_lowest();
    }

    // Memory and copies.

    // Makes room for `total` elements, however they come to lie.
    SIMD_QUICKHEAP_RARE void reserve(std::size_t total) {
        // A bucket's head and tail may be partly filled. A partition works on three more blocks,
        // and on another three if it skips a sorted prefix. The insertion buffer has one.
        constexpr std::size_t per_bucket = 2, per_partition = 3, for_buffer = 1;
        const std::size_t most =
            larger(limit_, rule().most_layers(total, larger(total, most_held_)));
        const std::size_t busy = smaller(most, total / tuning::short_bucket);
        reserve_layers(most);
        pool_.reserve(total, per_bucket * most + bucket<T>::max_gaps * busy + for_buffer +
                                 per_partition * (total > tuning::least_skipped(total) ? 2 : 1));
    }

    // A queue that has shrunk may have more layers than a copy of it can afford.
    bool suits_a_copy_of(std::size_t elements) const noexcept {
        return count_ <= rule().affordable_layers(elements);
    }

    // Copies if Element is const, and moves otherwise. Allocates all it needs before it moves.
    template <class Element>
    void fill_from(const layer_table& source) {
        // A copy of a paused partition ends a block after either half, and has a record.
        constexpr std::size_t blocks_if_busy = 4;
        const std::size_t capacity = pool_.block_capacity(source.count_elements());
        std::size_t blocks = 0;
        for (std::size_t layer = 0; layer < source.count_; ++layer) {
            const bucket<T>& each = source.buckets_[layer];
            blocks += each.size() / capacity + (each.is_busy() ? blocks_if_busy : 1);
        }
        reserve_layers(source.count_);
        pool_.add_slab(blocks, capacity);
        for (std::size_t layer = 0; layer < source.count_; ++layer) {
            add_lowest(static_cast<Element&>(source.pivots_[layer]), source.sort_keys_[layer]);
            lowest().template fill_from<Element>(pool_, source.buckets_[layer]);
        }
    }

private:
    friend inspector;

    // The table grows by this many rows, which is about a round of merges. The first table has half
    // as many, since a queue that has only just left its buffer cannot afford more.
    static constexpr std::size_t row_step = 8;

    static constexpr merge_rule<typename Kernel::traits> rule() noexcept {
        // A block's header, and a row of a table that may be half unused.
        return {geometry::front_capacity, (line_bytes + 2 * sizeof(bucket<T>)) / sizeof(T)};
    }

    // A call keeps a push small enough to inline.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE bool wins_tie(Compare& compare, Element element) {
        return detail::before(compare, element, lowest_pivot());
    }

    void push_row(const block_list<T>& elements, sort_key_type sort_key) noexcept {
        ::new (buckets_ + count_) bucket<T>(elements);
        sort_keys_[count_++] = sort_key;
    }

    SIMD_QUICKHEAP_RARE void reserve_layers(std::size_t layers) {
        if (layers <= capacity_) return;
        constexpr std::size_t alignment = element_memory<T, Allocator>::alignment;
        const std::size_t capacity =
            layers <= row_step / 2 ? row_step / 2 : round_up(layers, row_step);
        const std::size_t padded = round_up(capacity, geometry::scan_width);
        const std::size_t buckets_at = round_up(padded * sizeof(sort_key_type), line_bytes);
        const std::size_t pivots_at =
            round_up(buckets_at + capacity * sizeof(bucket<T>), alignment);
        std::byte* const start = memory().allocate(pivots_at + capacity * sizeof(T));
        auto* const sort_keys = reinterpret_cast<sort_key_type*>(start);
        auto* const buckets = reinterpret_cast<bucket<T>*>(start + buckets_at);
        auto* const pivots = reinterpret_cast<T*>(start + pivots_at);

        detail::on_failure([&] { memory().move_to(pivots, pivots_, count_); },
                           [&] { memory().deallocate(start); });
        for (std::size_t i = 0; i < count_; ++i) ::new (buckets + i) bucket<T>(buckets_[i]);
        // No sort key is below the padding, so a scan for greater ones never counts the padding.
        for (std::size_t i = 0; i < padded; ++i)
            sort_keys[i] = i < count_ ? sort_keys_[i] : least_sort_key<sort_key_type>;
        if (sort_keys_ != nullptr) memory().deallocate(sort_keys_);
        sort_keys_ = sort_keys;
        buckets_ = buckets;
        pivots_ = pivots;
        capacity_ = capacity;
    }

    std::size_t count_ = 0;
    sort_key_type* sort_keys_ = nullptr;
    bucket<T>* buckets_ = nullptr;
    T* pivots_ = nullptr;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Sweeper sweeper_;
    std::size_t capacity_ = 0;
    std::size_t limit_ = 0;      // with this many layers, merges come before the next
    std::size_t most_held_ = 0;  // the most elements at any round of merges
    pool_type pool_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
